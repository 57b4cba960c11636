// <phx-chart> draws one plot with plotly.js, and its legend. Of plots that come too fast, the last is drawn.
"use strict";

const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  toImageButtonOptions: { filename: "chart", scale: 2 },
  showTips: false,
};
// A chart that is out of sight waits until its plots have stopped coming for so long [ms].
const REST = 500;
// In a chart that is lower than this [px], a long title of the y axis would be cut off.
const LOW = 260;
const MARKS = { star: "★", diamond: "◆" };
const DASHES = { dash: "dashed", dot: "dotted" };

function legendEntry({ name, line, marker, mode, fillcolor }) {
  const entry = document.createElement("li");
  const key = entry.appendChild(document.createElement("i"));
  if (fillcolor) {
    key.style.background = fillcolor;
  } else if (mode?.startsWith("markers")) {
    key.className = "symbol";
    key.textContent = MARKS[marker.symbol] ?? (marker.color.includes("255,255,255") ? "○" : "●");
    key.style.color = marker.line?.color ?? marker.color;
  } else {
    key.className = "line";
    key.style.borderTop = `${Math.max(line.width, 2)}px ${DASHES[line.dash] ?? "solid"} ${line.color}`;
  }
  // A name is escaped text with subscripts. It is parsed apart from the page, and only its text is taken.
  for (const node of new DOMParser().parseFromString(name, "text/html").body.childNodes) {
    const part = document.createElement(node.nodeName === "SUB" ? "sub" : "span");
    entry.appendChild(part).textContent = node.textContent;
  }
  return entry;
}

class Chart extends HTMLElement {
  connectedCallback() {
    this.replaceChildren();
    this.canvas = this.appendChild(document.createElement("div"));
    this.legend = this.appendChild(document.createElement("ul"));
    this.legend.className = "legend";
    if (this.dataset.plot) this.plot = JSON.parse(this.dataset.plot);
    this.sizes = new ResizeObserver(([{ contentRect }]) => {
      this.size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      this.drawLater();
    });
    this.sizes.observe(this.canvas);
    this.sight = new IntersectionObserver((entries) => (this.unseen = !entries.at(-1).isIntersecting));
    this.sight.observe(this);
  }

  disconnectedCallback() {
    this.sizes.disconnect();
    this.sight.disconnect();
    Plotly.purge(this.canvas);
  }

  show(plot) {
    this.plot = plot;
    clearTimeout(this.resting);
    if (this.unseen && this.id !== "curve") this.resting = setTimeout(() => this.drawLater(), REST);
    else this.drawLater();
  }

  drawLater() {
    this.waiting ??= setTimeout(() => {
      this.waiting = null;
      this.draw();
    });
  }

  async draw() {
    if (!this.plot || !this.size?.width || !this.isConnected) return;
    const { data, layout } = this.plot;
    const named = [...data, ...(layout.shapes ?? [])].filter((own) => own.name && own.showlegend !== false);
    const entries = [...new Map(named.map((own) => [own.name, own])).values()];
    const names = JSON.stringify(entries.map((own) => own.name));
    if (names !== this.names) this.legend.replaceChildren(...entries.map(legendEntry));
    this.names = names;
    const sized = structuredClone({ ...layout, ...this.size });
    if (this.size.height < LOW) sized.yaxis.title.font.size = 11;
    await Plotly.react(this.canvas, data, sized, CONFIG);
    this.dispatchEvent(new Event("drawn"));
  }
}
customElements.define("phx-chart", Chart);

Shiny.addCustomMessageHandler("plot", ({ id, plot }) => document.getElementById(id).show(plot));
