"""The options that say where a command's result goes, and its delivery."""

from __future__ import annotations

import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

import phx
from phx._shared.ranges import in_units
from studies._base.labels import System
from studies._output import saving
from studies._output.paper import Paper
from studies._output.result import CaseResult, Result
from studies._output.terminal import echo, terminal_width, wrap


def output_option(name: str, text: str, **more: Any) -> Any:
    return typer.Option(name, help=text, rich_help_panel="Output", **more)


JsonOption = Annotated[bool, output_option("--json", "Print every figure as JSON, in SI units.")]
ReportOption = Annotated[
    Path | None, output_option("--report", "Write a page with charts and sources.", metavar="FILE.html")
]
CaseFileOption = Annotated[
    Path | None, output_option("--write-case", "Write the resulting case file.", metavar="FILE.toml")
]
OutOption = Annotated[
    Path | None, output_option("--out", "Write tables, charts and report into this folder.", metavar="DIR")
]
OverwriteOption = Annotated[bool, output_option("--overwrite", "Replace the files of an earlier run.")]
UnitsOption = Annotated[
    System, output_option("--units", "Of text, charts and report; data stay SI.", case_sensitive=False)
]
SizeOption = Annotated[
    str | None,
    output_option("--size", 'Fit the charts to a width, as in "85 mm", or to "85 x 60 mm".', metavar="SIZE"),
]
PanelOption = Annotated[
    str | None,
    output_option("--panel", "Write only this panel of the charts; a wrong name lists them.", metavar="NAME"),
]


def read_paper(size: str | None, panel: str | None = None, *, lacks: str | None = None) -> Paper:
    """What ``--size`` and ``--panel`` ask for. ``lacks`` says why the command will write no charts."""
    for option, value in (("--size", size), ("--panel", panel)):
        if lacks and value is not None:
            raise phx.InputError.at(option, f"it applies to the charts' files, and {lacks}")
    return replace(Paper.of(size, panel, "--"), warn=lambda text: tell(f"Warning: {text}"))


def tell(text: str) -> None:
    """Say something that is no result."""
    sys.stdout.flush()
    lines = wrap(text, terminal_width(sys.stderr)) if sys.stderr.isatty() else [text]
    echo("\n".join(lines), file=sys.stderr)


def working(text: str) -> AbstractContextManager[object]:
    """A spinner on a terminal, for work whose length is not known."""
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console

    return Console(stderr=True).status(text, spinner="line")


@dataclass(frozen=True)
class Outputs:
    """Where a result goes. A command's parameter ``outputs`` stands for all these options."""

    as_json: JsonOption = False
    case_file: CaseFileOption = None
    report: ReportOption = None
    out: OutOption = None
    overwrite: OverwriteOption = False
    system: UnitsOption = "si"
    chart_size: SizeOption = None
    panel: PanelOption = None

    @property
    def paper(self) -> Paper:
        return read_paper(self.chart_size, self.panel, lacks=None if self.out else "so needs --out")

    def check(self, kind: type[Result]) -> None:
        """Refuse, before the work is done, wrong names and files that would be lost."""
        files = kind._files(self.out) if self.paper.panel is None and self.out is not None else []
        if self.out is not None and self.out.expanduser().is_file():
            raise phx.InputError.at("--out", f"{self.out} is a file; give a folder")
        if self.report is not None:
            saving.check_page_name(self.report, "--report")
            files.append(self.report)
        if self.case_file is not None:
            saving.check_case_name(self.case_file, "--write-case")
            files.append(self.case_file)
        if not self.overwrite:
            saving.check_free(files)

    def deliver(self, result: Result) -> None:
        """Write the files; then print the result and its warnings, even if a file could not be written."""
        written: list[str] = []
        try:
            written.extend(self._write(result))
        finally:
            self._print(result)
            for line in written:
                tell(line)

    def _print(self, result: Result) -> None:
        if self.as_json:
            print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
        else:
            echo(result._text(self.system, width=terminal_width(sys.stdout), encoding=sys.stdout.encoding))
        for warning in result._all_warnings():
            tell(f"Warning: {in_units(warning, self.system)}")

    def _write(self, result: Result) -> Iterator[str]:
        if self.out is not None:
            files = result._save(self.out, self.system, self.paper, overwrite=self.overwrite)
            yield f"Wrote {len(files)} files to {self.out}; start with {files[-1].name}"
        if self.case_file is not None and isinstance(result, CaseResult):
            yield f"Wrote {result.write_case(self.case_file)}"
        if self.report is not None:
            yield f"Wrote {result.report(self.report, system=self.system)}"


def with_outputs(*, writes_case: bool = False) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the options of `Outputs` in place of its first parameter."""
    options = dict(inspect.signature(Outputs, eval_str=True).parameters)
    if not writes_case:
        del options["case_file"]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        def run(**given: Any) -> None:
            command(Outputs(**{name: given.pop(name) for name in options}), **given)

        _, *own = inspect.signature(command, eval_str=True).parameters.values()
        vars(run)["__signature__"], run.__doc__ = (
            inspect.Signature([*own, *options.values()]),
            command.__doc__,
        )
        return run

    return decorate
