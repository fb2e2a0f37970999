"""What the commands print. Users' words go through `Text`, so that they never become rich's markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from vbi.batches import Item, Tracker, untracked
from vbi.execution.compiling import on_first_compilation
from vbi.report import tables
from vbi.report.terms import Terms
from vbi.results.comparison import comparison, scenario_answers
from vbi.results.display import UnitSystem, plain, printable
from vbi.results.result import Fact, Result
from vbi.results.result import Table as ResultTable
from vbi.stand_ins import spelled_for
from vbi.validation import suite
from vbi.validation.check import Check

_out = Console(highlight=False, markup=False, emoji=False)
_errors = Console(highlight=False, markup=False, emoji=False, stderr=True)
_GROUPS = {"loads": "Design loads", "mixes": "Truck mixes"}


@contextmanager
def progress(quiet: bool) -> Iterator[Tracker]:
    """Progress bars, and a word when the kernels are being compiled."""
    if quiet:
        yield untracked
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    bars = Progress(*columns, console=_errors, transient=True, disable=not _errors.is_terminal)

    def track(items: Iterable[Item], *, label: str, total: int | None = None) -> Iterator[Item]:
        task = bars.add_task(label, total=total)
        try:
            for item in items:
                bars.advance(task)
                yield item
        finally:
            bars.remove_task(task)

    try:
        with on_first_compilation(_show_compiling), bars:
            yield track
    except KeyboardInterrupt:
        _errors.print("Stopped. The same command resumes from the finished batches.")
        raise SystemExit(130) from None


def _show_compiling(kept: bool) -> None:
    once = "That happens once for each kind of run, and takes under a minute."
    always = "No cache folder can be written, so every run does that. Set NUMBA_CACHE_DIR to a folder that can."
    _errors.print(f"Compiling the numerical kernels for this machine. {once if kept else always}", soft_wrap=True)


def show_result(result: Result, folder: Path, system: UnitSystem, quiet: bool) -> None:
    """In the report's order. With `quiet`, only the warnings."""
    if not quiet:
        _show_opening(result, system)
    show_warnings(result.major_warnings, system)
    if not quiet:
        _show_headline(result, system)
    if lesser := result.minor_warnings:
        subjects = "; ".join(dict.fromkeys(warning.subject for warning in lesser))
        count = f"{len(lesser)} minor warning{'s' * (len(lesser) > 1)}"
        _errors.print(printable(f"{count}, given in full in the report: {subjects}.", system), soft_wrap=True)
    if not quiet:
        _out.print(f"Report: {folder / 'report.html'}", soft_wrap=True)


def _show_opening(result: Result, system: UnitSystem) -> None:
    _out.print(printable(result.answer, system), style="bold")
    if result.next_steps:
        _out.print("\nWhat to do next", style="bold")
        steps = Table.grid(padding=(0, 1))
        steps.add_column()
        steps.add_column(overflow="fold")
        for number, step in enumerate(result.next_steps, 1):
            steps.add_row(f"{number}.", _measured(printable(step, system)))
        _out.print(steps)
    for text in [*result.remarks, *scenario_answers(result)]:
        _out.print("\n" + printable(text, system))
    if result.major_warnings:
        _out.print()


def _show_headline(result: Result, system: UnitSystem) -> None:
    if result.compares_scenarios:
        headings, *rows = tables.turned(comparison(result.scenarios), system)
        for start in range(1, len(headings), 5):
            _print_table(
                [headings[0], *headings[start : start + 5]], [[row[0], *row[start : start + 5]] for row in rows]
            )
    else:
        show_facts(None, result.headline, system)
    labels = [fact.label for each in (result, *result.scenarios) for fact in each.headline]
    show_terms([result.answer, *result.next_steps, *result.remarks, *result.major_warnings, *labels])


def show_terms(texts: Iterable[str]) -> None:
    """Spell out the abbreviations in what has been printed."""
    if note := Terms().note(texts):
        _out.print(note, style="dim")


def show_warnings(warnings: Sequence[str], system: UnitSystem) -> None:
    for warning in warnings:
        _errors.print(f"Warning: {printable(warning, system)}", style="yellow", soft_wrap=True)


def show_facts(title: str | None, facts: Sequence[Fact], system: UnitSystem) -> None:
    rows = [[plain(fact.label, system), tables.fact_text(fact, system)] for fact in facts]
    _print_table([title, ""] if title else None, rows)


def show_tables(blocks: Sequence[ResultTable], system: UnitSystem) -> None:
    for table in blocks:
        _out.print(Text(printable(table.title, system)), style="bold")
        rows = [
            [tables.cell_text(cell, column, system) for cell, column in zip(row, table.columns, strict=True)]
            for row in table.rows
        ]
        _print_table([tables.heading(column, system) for column in table.columns], rows)


def show_catalogue(groups: Mapping[str, Sequence[Sequence[str]]]) -> None:
    for group, rows in groups.items():
        _print_table([_GROUPS.get(group, group.capitalize()), ""], rows)
    _out.print("Run a case with `vbi run NAME`. To edit a case or a model, copy it with `vbi new NAME`.")


def show_checks(checks: Sequence[Check]) -> None:
    for source, rows in suite.by_source(check for check in checks if not check.departure).items():
        _out.print(source, style="bold")
        _print_table(suite.CHECK_HEADINGS, [suite.check_row(check) for check in rows])
    _out.print("Known departures from the sources\n", style="bold underline")
    for (source, reason), rows in suite.by_reason(checks).items():
        _out.print(source, style="bold")
        _out.print(reason)
        _print_table(suite.DEPARTURE_HEADINGS, [suite.departure_row(check) for check in rows])
    for check in suite.failures(checks):
        _errors.print(f"Out of tolerance: {check.source}: {check.quantity}", style="red")
    _out.print(suite.tally(checks))


def _measured(text: str) -> Text:
    """Stand-ins go in before the columns are measured."""
    return Text(spelled_for(_out.encoding, printable(text)))


def _print_table(headings: Sequence[str] | None, rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_header=headings is not None)
    for heading in headings or ("", ""):
        table.add_column(_measured(heading), overflow="fold")
    for row in rows:
        table.add_row(*map(_measured, row))
    _out.print(table)
