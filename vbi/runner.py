"""A case from end to end: file, validated case, study, result, files and report."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from vbi.batches import BatchMap, Tracker, preparing, untracked
from vbi.errors import AnalysisError, InputError
from vbi.execution.checkpoint import Checkpoint, fingerprint
from vbi.execution.context import Context
from vbi.execution.folder import OutputFolder, held_folder
from vbi.execution.pools import MAX_WORKERS, Resumable, Threads, available_cores
from vbi.io.case.aliases import renamed
from vbi.io.case.checking import validated
from vbi.io.case.loading import LoadedCase, Scenario, Source, input_files, load_case
from vbi.io.case.merging import origin_of
from vbi.io.case.unused import forget_reads, not_used, unused_key_warnings
from vbi.io.schema.base import StudyCase
from vbi.names import slug
from vbi.results.display import UnitSystem
from vbi.results.result import Result, strict_json
from vbi.studies import Study, find_study
from vbi.version import VERSION


@dataclass(frozen=True)
class Prepared:
    """One scenario, checked and ready to run."""

    loaded: LoadedCase
    scenario: Scenario
    name: str
    study: Study
    case: StudyCase
    plan: Any


def prepare_case(
    source: Source, settings: Mapping[str, Any] | None = None, track: Tracker = untracked
) -> list[Prepared]:
    """Check every scenario before any is solved."""
    loaded = load_case(source, settings)
    checked = []
    for scenario in loaded.scenarios:
        with _located(loaded, scenario):
            name, study = find_study(scenario.keys.get("study"))
            checked.append((scenario, name, study, validated(study.Case, scenario.keys)))
    prepared, scope = [], copy_context()
    scope.run(preparing.set, track)
    for scenario, name, study, case in checked:
        forget_reads(case)
        with _located(loaded, scenario), threadpool_limits(1):
            prepared.append(Prepared(loaded, scenario, name, study, case, scope.run(study.prepare, case)))
    return prepared


def run_prepared(
    prepared: Sequence[Prepared],
    output: Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    units: UnitSystem | None = None,
    track: Tracker = untracked,
) -> Result:
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{workers} is out of range", f"Give from 1 to the limit of {MAX_WORKERS}", key="--workers")
    with ExitStack() as stack:
        pool: BatchMap = Threads(workers or available_cores())
        if scheduler:
            from vbi.execution.cluster import cluster_at

            pool = stack.enter_context(cluster_at(scheduler))
        # One BLAS thread: the batches fill the cores, and sums keep one order on any machine.
        stack.enter_context(threadpool_limits(1))
        if output is None:
            return _solve(prepared, Context(Resumable(pool, None, track), track))
        folder = stack.enter_context(held_folder(output))
        cases = [each.scenario.keys for each in prepared]
        data = sorted({path for keys in cases for path in input_files(keys)})
        identity = partial(fingerprint, cases, data)
        with closing(Checkpoint(folder.checkpoint, identity)) as checkpoint:
            result = _solve(prepared, Context(Resumable(pool, checkpoint, track), track, folder.staging))
        _store(result, folder, units, [*prepared[0].loaded.files, *data])
        return result


def redraw(output: Path, units: UnitSystem | None = None) -> Path:
    """Draw the report again from the stored results, and return its path."""
    from vbi.report.page import write_report
    from vbi.results.store import load_result

    result = load_result(output)
    with held_folder(output if output.is_dir() else output.parent) as folder:
        write_report(result, folder.staging, units or report_units(result))
        folder.publish(replace_all=False)
    return folder.path / "report.html"


def report_units(result: Result) -> UnitSystem:
    case = result.scenarios[0].case if result.scenarios else result.case
    return "us" if str(case.get("report", {}).get("units")).strip().lower() == "us" else "si"


def _solve(prepared: Sequence[Prepared], context: Context) -> Result:
    first = prepared[0]
    if first.scenario.name is None:
        return _solve_one(first, context)
    results = []
    for number, each in enumerate(prepared, 1):
        folder = context.folder and context.folder / "scenarios" / f"{number}-{slug(each.scenario.name or '')}"
        results.append(_solve_one(each, replace(context, folder=folder)))
    answer = " ".join(f"{each.title}: {each.lead}" for each in results)
    warnings = _gathered_warnings(results)
    if first.loaded.overridden:
        warnings.append(not_used(first.loaded.overridden, "every scenario gives a value of its own"))
    result = Result(answer, {"scenarios": [each.summary for each in results]}, warnings=warnings, scenarios=results)
    return _stamped(result, first, _title(first.loaded.title, first))


def _solve_one(each: Prepared, context: Context) -> Result:
    with _located(each.loaded, each.scenario):
        result = each.study.run(each.plan, context)
        name = each.scenario.name
        summary = result.summary if name is None else {"name": name, **result.summary}
        unused = unused_key_warnings(each.case, each.scenario.keys, each.loaded.spellings)
        warnings = [*dict.fromkeys(result.warnings), *unused]
        result = replace(result, summary=summary, case=each.scenario.keys, warnings=warnings)
        return _stamped(result, each, name or _title(each.case.title, each))


def _stamped(result: Result, each: Prepared, title: str) -> Result:
    opening = {"study": each.name, "title": title, "answer": result.answer, "warnings": result.warnings}
    try:
        summary = strict_json({**opening, **result.summary, "seed": each.case.seed, "version": VERSION})
    except ArithmeticError as error:
        raise AnalysisError(f"{error}, so there is no answer. Check the case for values far out of scale.") from error
    return replace(result, summary=summary, title=title)


def _title(title: object, each: Prepared) -> str:
    return str(title or (each.loaded.path.stem if each.loaded.path else each.name))


def _gathered_warnings(results: Sequence[Result]) -> list[str]:
    """Each warning once, with the scenarios that it concerns unless that is all of them."""
    concerned: dict[str, list[str]] = {}
    for result in results:
        for warning in result.warnings:
            concerned.setdefault(warning, []).append(result.title)
    return [text if len(names) == len(results) else f"{', '.join(names)}: {text}" for text, names in concerned.items()]


def _store(result: Result, folder: OutputFolder, units: UnitSystem | None, inputs: Sequence[Path]) -> None:
    from vbi.report.page import write_report
    from vbi.results.store import save_result

    text = json.dumps(result.summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder.staging / "summary.json").write_text(text + "\n", "utf-8")
    save_result(result, folder.staging / "results.h5")
    write_report(result, folder.staging, units or report_units(result))
    folder.publish(replace_all=True, inputs=inputs)
    folder.checkpoint.unlink(missing_ok=True)


@contextmanager
def _located(loaded: LoadedCase, scenario: Scenario) -> Iterator[None]:
    """Make a refusal name its file and scenario: the case, and the base or model that holds the key."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            origin = origin_of(scenario.keys, error.key or "")
            error.file, error.key = origin or loaded.path, error.key and renamed(error.key, loaded.spellings)
            if loaded.path and isinstance(origin, Path) and origin != loaded.path:
                error.file = f"{os.fspath(loaded.path)} (through {origin})"
        if scenario.name is not None:
            error.problem = f"in the scenario {scenario.name!r}, {error.problem}"
        raise
