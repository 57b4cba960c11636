// Keeps the page's fields and marks equal to the desk's, and hands the user's actions to it.
"use strict";

const all = (selector, scope = document) => [...scope.querySelectorAll(selector)];
const act = (...action) => Shiny.setInputValue("action", action, { priority: "event" });

let fields = { values: {}, hints: {}, positions: {} };
let marks = { faults: [], outdated: [], present: [] };
const system = () => fields.values.page?.system ?? "si";

// Fields

const NUMBER = /^[-+−]?[\d.,' ]*\d[.,]?(?:e[-+]?\d+)?/i;
const unitOf = (text) => (NUMBER.test(text) ? text.replace(NUMBER, "").trim() : null);

function withUnit(input) {
  const text = input.value.trim();
  const usual = input.getAttribute(`data-unit-${system()}`);
  return usual && unitOf(text) === "" ? `${text} ${input.lastUnit || usual}` : text;
}

// An edit is on its way until the desk has echoed it, or for so many milliseconds. No older echo undoes it.
const sent = new Map();
const ECHO_PATIENCE = 3000;
let refill;

function send(input, text) {
  const { form, key } = input.dataset;
  input.typing = false;
  act("edit", form, key, text);
  if (text !== (sent.get(`${form}:${key}`)?.text ?? fields.values[form]?.[key] ?? "")) {
    sent.set(`${form}:${key}`, { text, until: performance.now() + ECHO_PATIENCE });
  }
  clearTimeout(refill);
  refill = setTimeout(fill, ECHO_PATIENCE);
}

function commit(input) {
  if (input.type === "text") input.value = withUnit(input);
  send(input, input.value);
}

function fill() {
  for (const input of all("[data-form]")) {
    const { form, key } = input.dataset;
    const text = fields.values[form]?.[key] ?? input.dataset.default ?? "";
    const own = sent.get(`${form}:${key}`);
    if (own && own.text !== text && performance.now() < own.until) continue;
    sent.delete(`${form}:${key}`);
    if (input.type === "radio") {
      input.checked = input.value === text;
      continue;
    }
    if (input.tagName === "SELECT" && ![...input.options].some((option) => option.value === text)) {
      // A file may spell a choice in its own way, or wrongly.
      if (input.dataset.default) continue;
      input.add(new Option(text, text));
    }
    if (!input.typing && input.value !== text) input.value = text;
    if (input.type === "text") {
      const empty = fields.hints[form]?.[key] ?? input.getAttribute(`data-empty-${system()}`);
      if (input.placeholder !== empty) input.placeholder = empty;
    }
  }
  for (const slider of all("[data-slider]")) {
    const key = slider.dataset.slider;
    if (slider !== document.activeElement && key in fields.positions) slider.value = fields.positions[key];
  }
  showRareRows();
}

function showRareRows() {
  for (const row of all(".field.rare")) {
    const used = row.contains(document.activeElement) || row.querySelector("[aria-invalid]");
    row.classList.toggle("used", Boolean(used) || all("[data-form]", row).some((input) => input.value));
  }
}

// Faults

function fieldFor(forms, key) {
  const inputs = forms.flatMap((form) => all(`[data-form="${form}"]`));
  const around = inputs.filter((input) => key.startsWith(`${input.dataset.key}.`));
  return (
    inputs.find((input) => input.dataset.key === key) ??
    around.sort((a, b) => b.dataset.key.length - a.dataset.key.length)[0] ??
    inputs.find((input) => input.dataset.key.startsWith(`${key}.`))
  );
}

function mark() {
  for (const message of all(".message")) message.remove();
  for (const input of all("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  const told = new Set();
  for (const [forms, key, text, needed] of marks.faults) {
    const input = fieldFor(forms, key);
    if (!input || told.has(input.id + text)) continue;
    told.add(input.id + text);
    input.setAttribute("aria-invalid", "true");
    input.classList.toggle("needed", needed);
    if (!text) continue;
    const message = input.closest(".field").appendChild(document.createElement("p"));
    Object.assign(message, { className: "message", id: `message:${told.size}`, textContent: text });
    message.classList.toggle("needed", needed);
    const described = `${input.getAttribute("aria-describedby") ?? ""} ${message.id}`;
    input.setAttribute("aria-describedby", described.trim());
  }
  const holds = (word) => marks.present.includes(word.replace("!", "")) !== word.startsWith("!");
  for (const part of all("[data-when]")) part.hidden = !part.dataset.when.split(" ").every(holds);
  for (const part of all("[data-result]")) {
    part.classList.toggle("outdated", marks.outdated.includes(part.dataset.result));
  }
  showRareRows();
}

function showView(name) {
  bootstrap.Tab.getOrCreateInstance(document.querySelector(`#view [data-value="${name}"]`)).show();
}

function goToField(forms, key) {
  const input = fieldFor(forms, key);
  if (input?.dataset.form === "case") showView("rate");
  input?.scrollIntoView({ block: "center" });
  input?.focus();
}

// What the desk says

Shiny.addCustomMessageHandler("fields", (message) => {
  fields = message;
  fill();
  document.getElementById("frame").inert = false;
});

Shiny.addCustomMessageHandler("marks", (message) => {
  const needed = (own) => own.present.includes("unsized") || own.present.includes("sizing");
  if (needed(message) !== needed(marks)) document.getElementById("sizer").open = needed(message);
  marks = message;
  mark();
});

Shiny.addCustomMessageHandler("save", ({ name, content }) => {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

$(document).on("shiny:disconnected", () => (document.getElementById("lost").hidden = false));

// An output that is drawn again keeps the focus, what was open in it, and the values of its fields.
$(document).on("shiny:value", ({ target }) => {
  if (!target.classList?.contains("shiny-html-output")) return;
  const focused = target.contains(document.activeElement) ? document.activeElement.id : null;
  const open = all("details", target).map((details) => details.open);
  if (focused === null && !open.length && !/_(form|further)$/.test(target.id)) return;
  const watch = new MutationObserver(() => {
    watch.disconnect();
    all("details", target).forEach((details, place) => (details.open = open[place] ?? false));
    if (target.querySelector("[data-form]")) {
      fill();
      mark();
    }
    if (focused === null) return;
    (document.getElementById(focused) ?? target.closest(".results"))?.focus({ preventScroll: true });
  });
  watch.observe(target, { childList: true });
});

setInterval(() => {
  for (const clock of all("[data-since]")) {
    clock.textContent = `${Math.floor(Date.now() / 1000 - clock.dataset.since)} s`;
  }
}, 500);

// What the user does

document.addEventListener("beforeinput", ({ target }) => {
  if (target.dataset.form && !target.typing && !target.hasAttribute("aria-invalid")) {
    target.lastUnit = unitOf(target.value) || unitOf(target.placeholder);
  }
});

document.addEventListener("input", ({ target }) => {
  if (target.dataset.slider) {
    const stop = JSON.parse(target.dataset.stops)[target.value];
    const typed = document.getElementById(`sliders:${target.dataset.slider}`);
    target.setAttribute("aria-valuetext", stop);
    typed.value = target.value === target.dataset.design ? "" : stop;
    send(typed, typed.value);
  } else if (target.dataset.form && target.type === "text") {
    target.typing = true;
    act("draft", target.dataset.form, target.dataset.key, withUnit(target));
  }
});

document.addEventListener("change", ({ target }) => target.dataset.form && commit(target));
document.addEventListener("focusout", ({ target }) => target.typing && commit(target));

// A file that is too large is refused before Shiny begins to send it.
function refuseLargeFile(event) {
  const upload = event.target.closest(".upload");
  const file = upload && event.target.files[0];
  if (file && file.size > Number(upload.dataset.limit)) {
    event.stopImmediatePropagation();
    event.target.value = "";
    act("refuse", upload.dataset.purpose, `${file.name}: ${upload.dataset.refusal}`);
  }
}
document.addEventListener("change", refuseLargeFile, { capture: true });

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("button");
  if (!button) return;
  const { action, view, field, more, copy } = button.dataset;
  if (action) {
    sent.clear();
    act(...JSON.parse(action));
  }
  if (view) showView(view);
  if (field) goToField(...JSON.parse(field));
  if (button.matches(".dropdown-item")) button.closest(".dropdown").firstElementChild.focus();
  if (more) {
    const open = button.closest(".group").classList.toggle("all");
    button.setAttribute("aria-expanded", open);
    button.textContent = open ? "Fewer" : more;
  }
  if (copy !== undefined) {
    await navigator.clipboard.writeText(button.closest(".command").querySelector("code").textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  }
});

document.addEventListener("shown.bs.tab", ({ target }) => {
  act("edit", "page", target.closest(".nav").id, target.dataset.value);
});
