"""The commands. Each imports what it needs when it runs, so that `vbi --help` answers at once."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from vbi import stand_ins
from vbi.errors import AnalysisError, InputError
from vbi.version import VERSION

app = typer.Typer(
    help="Find out what trucks do to a road bridge: their impact factors, the fatigue that they cause, and when to "
    "repave.\n\nTo see an example, type: vbi run cover-plate-bridge",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Units(StrEnum):
    si = "si"
    us = "us"


def _complete_case(incomplete: str) -> list[str]:
    from vbi.io.shipped import shipped_cases

    folder = Path(incomplete + "_").parent
    paths = [str(path) + "/" * path.is_dir() for path in folder.glob("*") if path.is_dir() or path.suffix == ".toml"]
    return [name for name in (*shipped_cases(), *paths) if name.startswith(incomplete)]


def _complete_shipped(incomplete: str) -> list[str]:
    from vbi.io.shipped import shipped_cases, shipped_models

    return [name for name in shipped_cases() | shipped_models() if name.startswith(incomplete)]


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"vbi {VERSION}")
        raise typer.Exit


CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case file, or a name from `vbi list`.", autocompletion=_complete_case)
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key of the case, as in bridge.damping=0.03."),
]
UnitsOption = Annotated[Units | None, typer.Option(case_sensitive=False, help="The units to show results in.")]


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    # The batches fill the cores. BLAS reads this when NumPy loads, and then starts no idle threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@app.command()
def run(
    case: CaseArgument,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="The folder for the results.  [default: results/CASE]"),
    ] = None,
    settings: Settings = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="How many cores to use.  [default: all]")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None,
    units: UnitsOption = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")] = False,
) -> None:
    """Run a case, print its answer, and write its report."""
    from vbi import runner, terminal

    system: Any = units and units.value
    folder = output or Path("results", Path(case).stem)
    with terminal.progress(quiet) as track:
        prepared = runner.prepare_case(case, _settings(settings), track, workers)
        _load_matplotlib()
        result = runner.run_prepared(prepared, folder, workers=workers, scheduler=scheduler, units=system, track=track)
    terminal.show_result(result, folder, system or result.units, quiet)


@app.command()
def check(case: CaseArgument, settings: Settings = None, units: UnitsOption = None) -> None:
    """Check a case for mistakes, without solving it.

    This also shows the bridge, the vehicles and the files as they were read, and the size of the run.
    """
    from vbi import runner, terminal
    from vbi.descriptions.sweep import failure_warnings

    system: Any = units and units.value
    with terminal.progress(quiet=False) as track:
        prepared = runner.prepare_case(case, _settings(settings), track)
        prepared, refused = runner.check_points(prepared) if prepared[0].loaded.sweeps else (prepared, {})
    words = []
    for each in prepared:
        facts = each.describe()
        terminal.show_facts(each.scenario.name, facts, system or each.case.report.units)
        terminal.show_tables(each.files_read(), system or each.case.report.units)
        words += [f"{fact.label} {fact.value}" for fact in facts]
    terminal.show_terms(words)
    if points := prepared[0].loaded.sweeps and len(prepared[0].loaded.scenarios):
        terminal.show_warnings(failure_warnings(refused), system or "si")
        typer.echo(f"{points - len(refused)} of the sweep's {points} points are valid. The first is shown.")
        return
    typer.echo(f"{case} is valid. Nothing has been solved: `vbi run` does that.")


@app.command("list")
def list_shipped() -> None:
    """List the example cases and models that come with vbi."""
    from vbi import terminal
    from vbi.io.case.copying import catalogue

    terminal.show_catalogue(catalogue())


@app.command()
def new(
    name: Annotated[str, typer.Argument(help="A name from `vbi list`.", autocompletion=_complete_shipped)],
    path: Annotated[Path | None, typer.Argument(help="The file or folder to write.  [default: NAME.toml]")] = None,
) -> None:
    """Copy an example case or model, so that you can edit it."""
    from vbi.io.case.copying import copy_shipped

    for written in copy_shipped(name, path or Path()):
        typer.echo(f"Wrote {written}")


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `vbi run` wrote.")],
    units: UnitsOption = None,
) -> None:
    """Draw a report again from its stored results."""
    from vbi.runner import redraw

    system: Any = units and units.value
    _load_matplotlib()
    typer.echo(f"Report: {redraw(folder, system)}")


@app.command()
def verify(
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the results to this Markdown file.")
    ] = None,
) -> None:
    """Check vbi against published and closed-form answers."""
    from vbi import terminal
    from vbi.validation import page, suite

    with terminal.progress(quiet=False) as track:
        checks = suite.run_checks(track)
    terminal.show_checks(checks)
    if markdown:
        markdown.write_text(page.as_markdown(checks), "utf-8")
    if suite.failures(checks):
        raise typer.Exit(1)


@app.command()
def schema() -> None:
    """Print a JSON Schema, so that an editor can complete keys."""
    from vbi.case_schema import case_schema

    typer.echo(json.dumps(case_schema(), indent=2))


def _load_matplotlib() -> None:
    from vbi.report.loading import load_without_help

    load_without_help()


def _settings(pairs: list[str] | None) -> dict[str, Any]:
    from vbi.io.case.toml import read_setting

    return dict(read_setting(pair) for pair in pairs or ())


def main() -> None:
    """Exit status: 0 done, 1 analysis failed, 2 input refused, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe's code page has no β.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=stand_ins.ERRORS)
    try:
        app(prog_name="vbi")
    except InputError as error:
        _stop(f"Refused: {error}", 2)
    except (AnalysisError, OSError) as error:
        _stop(f"Failed: {error}", 1)
    except MemoryError:
        _stop("Failed: the machine ran out of memory. Use fewer workers, a coarser mesh or a smaller case.", 1)


def _stop(message: str, status: int) -> None:
    from vbi.results.display import printable

    typer.echo(printable(message), err=True)
    sys.exit(status)
