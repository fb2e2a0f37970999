"""A case from end to end: file, validated case, study, result, files and report."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, cast

from threadpoolctl import threadpool_limits

from vbi.batches import Tracker, preparing, sharing, untracked
from vbi.checks import units_read
from vbi.descriptions.files import FILES_HEADING, file_sections, file_tables
from vbi.descriptions.scenarios import scenarios_result
from vbi.errors import AnalysisError, InputError
from vbi.execution.checkpoint import fingerprint
from vbi.execution.context import Context
from vbi.execution.folder import OutputFolder, held_folder
from vbi.execution.pools import MAX_WORKERS, Threads, available_cores
from vbi.io.case.aliases import renamed
from vbi.io.case.checking import validated
from vbi.io.case.loading import LoadedCase, Scenario, Source, input_files, load_case
from vbi.io.case.merging import origin_of
from vbi.io.case.unused import forget_reads, not_used, unused_key_warnings
from vbi.io.loggers import companion
from vbi.io.objects import holds_objects, recorded
from vbi.io.readings import Readings, kept_in
from vbi.io.schema.base import NO_SUCH_KEY, StudyCase
from vbi.names import slug
from vbi.points import Means, Outcome, Point, outcomes_of
from vbi.ranks import by_rank
from vbi.results.display import UnitSystem
from vbi.results.result import Fact, Result, Table, strict_json
from vbi.searches import Searches
from vbi.studies import Study, find_study
from vbi.version import VERSION

_POINTS = "Points of the sweep"


@dataclass(frozen=True)
class Prepared:
    """One scenario, which is validated and has its models built when they are first asked for."""

    loaded: LoadedCase
    scenario: Scenario
    track: Tracker
    readings: Readings = field(default_factory=dict, init=False)

    @cached_property
    def _found(self) -> tuple[str, Study]:
        with _located(self.loaded, self.scenario):
            return find_study(self.scenario.keys.get("study"))

    @property
    def name(self) -> str:
        return self._found[0]

    @property
    def study(self) -> Study:
        return self._found[1]

    @cached_property
    def case(self) -> StudyCase:
        schema = self.study.Case
        with _located(self.loaded, self.scenario), kept_in(self.readings):
            case = validated(schema, self.scenario.keys)
        forget_reads(case)
        return case

    @cached_property
    def searches(self) -> Searches:
        study, case = self.study, self.case
        with _located(self.loaded, self.scenario), kept_in(self.readings), threadpool_limits(1):
            return Searches(study, case, partial(_prepare, study, self.track))

    @cached_property
    def plan(self) -> Any:
        """An output that says "worst" stands at a provisional place here. The run searches for the true one."""
        searches = self.searches
        with _located(self.loaded, self.scenario), kept_in(self.readings), threadpool_limits(1):
            return searches.prepare(searches.provisional)

    def describe(self) -> list[Fact]:
        return [*self.study.describe(self.plan), *self.searches.facts()]

    def files_read(self) -> list[Table]:
        """How the plan's files are read. Those that it leaves to the run are read through here."""
        with _located(self.loaded, self.scenario):
            for reading in self.readings.values():
                if reading.read_through:
                    reading.read_through()
        return file_tables(self.readings.values())


def _prepare(study: Study, track: Tracker, case: StudyCase) -> Any:
    scope = copy_context()
    scope.run(preparing.set, track)
    return scope.run(study.prepare, case)


def prepare_case(
    source: Source, settings: Mapping[str, Any] | None = None, track: Tracker = untracked, workers: int | None = None
) -> list[Prepared]:
    """Check every scenario before any is solved. A sweep's points wait their turn, since each may fail alone."""
    loaded = load_case(source, settings)
    prepared = [Prepared(loaded, scenario, track) for scenario in loaded.scenarios]
    with _threads(workers):
        for step in () if loaded.sweeps else ("case", "plan"):
            for each in prepared:
                getattr(each, step)
    return prepared


@contextmanager
def _threads(workers: int | None) -> Iterator[Threads]:
    """They also share the long checks of whatever is prepared meanwhile."""
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{workers} is out of range", f"Give from 1 to the limit of {MAX_WORKERS}", key="--workers")
    token = sharing.set(threads := Threads(workers or available_cores()))
    try:
        yield threads
    finally:
        sharing.reset(token)


def check_points(points: Sequence[Prepared]) -> tuple[list[Prepared], dict[str, str]]:
    """A sweep's first valid point, and by name, why each other is refused."""
    valid, refused = [], {}
    for point in points[0].track(points, label=_POINTS, total=len(points)):
        try:
            replace(point).plan  # noqa: B018  # on a copy, so that its models are freed
            valid.append(point)
        except (InputError, AnalysisError) as error:
            refused[point.scenario.name or ""] = error.with_traceback(None)
    if not valid:
        raise next(iter(refused.values()))
    return valid[:1], {name: str(error) for name, error in refused.items()}


def run_prepared(
    prepared: Sequence[Prepared],
    output: Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    units: UnitSystem | None = None,
    track: Tracker = untracked,
) -> Result:
    with ExitStack() as stack:
        means = Means(stack.enter_context(_threads(workers)), None, track)
        if scheduler:
            from vbi.execution.cluster import cluster_at

            means = replace(means, cluster=stack.enter_context(cluster_at(scheduler)))
        # One BLAS thread: the batches fill the cores, and sums keep one order on any machine.
        stack.enter_context(threadpool_limits(1))
        if output is None:
            return _solve(prepared, means)
        folder = stack.enter_context(held_folder(output))
        cases = [each.scenario.keys for each in prepared]
        data = sorted({path for keys in cases for path in input_files(keys) if path.is_file()})
        data += filter(None, map(companion, list(data)))
        digest = cache(lambda: fingerprint(recorded(cases), data))
        result = _solve(prepared, replace(means, folder=folder, fingerprint=digest))
        _store(result, folder, units, [*prepared[0].loaded.files, *data])
        return result


def redraw(output: Path, units: UnitSystem | None = None) -> Path:
    """Draw the report again from the stored results, and return its path."""
    from vbi.report.page import write_report
    from vbi.results.store import load_result

    result = load_result(output)
    with held_folder(output if output.is_dir() else output.parent) as folder:
        write_report(result, folder.staging, units or result.units)
        folder.publish(replace_all=False)
    return folder.path / "report.html"


def _solve(prepared: Sequence[Prepared], means: Means) -> Result:
    first, loaded = prepared[0], prepared[0].loaded
    if first.scenario.name is None:
        with means.context() as context:
            return _solve_one(first, context)
    outcomes = list(zip(prepared, _solve_each(prepared, means), strict=True))
    results = [found if isinstance(found, Result) else _failed(each, found) for each, found in outcomes]
    if loaded.sweeps:
        from vbi.descriptions.sweep import sweep_result

        first = next(each for each, found in outcomes if isinstance(found, Result))
        result = sweep_result(loaded.sweeps, list(dict.fromkeys(each.scenario.group for each in prepared)), results)
        shared = loaded.keys if first.scenario.group else first.scenario.keys
        files = [section for each in results for section in each.sections if section.title == FILES_HEADING][:1]
        case = recorded({**shared, "sweeps": loaded.keys["sweeps"]})
        result = replace(result, case=case, sections=[*result.sections, *files])
    else:
        result = scenarios_result(results)
    lost = [not_used(loaded.overridden, "every scenario gives a value of its own")] if loaded.overridden else []
    summary = result.summary | {"scenarios": [each.summary for each in results]}
    result = replace(result, summary=summary, warnings=[*result.warnings, *lost], scenarios=results)
    return _stamped(result, first, _title(loaded.title, first))


def _solve_each(prepared: Sequence[Prepared], means: Means) -> list[Outcome]:
    """A scenario that fails ends the run. A sweep's point loses no other, but if all fail, the fault is the case's."""
    loaded, outcomes = prepared[0].loaded, []
    bare = replace(loaded, scenarios=[])
    travels = not holds_objects([loaded.keys, *(each.scenario.keys for each in prepared)])
    points = [
        Point(
            f"{number}-{slug(each.scenario.name or '')}",
            partial(_solve_afresh if loaded.sweeps else _solve_one, each),
            partial(_solve_afresh, Prepared(bare, each.scenario, untracked)) if travels else None,
            any(input_files(each.scenario.keys)),
        )
        for number, each in enumerate(prepared, 1)
    ]
    with outcomes_of(points, means, _POINTS if loaded.sweeps else "Scenarios") as found:
        for outcome in found:
            if isinstance(outcome, Exception) and not loaded.sweeps:
                raise outcome
            outcomes.append(outcome)
    if all(isinstance(outcome, Exception) for outcome in outcomes):
        raise cast(Exception, outcomes[0])
    return outcomes


def _solve_afresh(each: Prepared, context: Context) -> Result:
    """On a copy, so that its models are freed."""
    return _solve_one(replace(each), context)


def _failed(point: Prepared, error: Exception) -> Result:
    name = point.scenario.name or ""
    result = Result(f"There is no answer. {error}", {}, title=name, case=recorded(point.scenario.keys))
    summary = {"study": point.name, "title": name, **_words(result), "name": name, "failed": str(error)}
    return replace(result, summary=strict_json(summary))


def _solve_one(each: Prepared, context: Context) -> Result:
    plan = each.plan
    # The limit reaches only the libraries that are loaded, and a point's study may have loaded another.
    with _located(each.loaded, each.scenario), kept_in(each.readings), threadpool_limits(1):
        result = each.searches.run(plan, context)
        result = replace(result, sections=[*result.sections, *file_sections(each.readings.values())])
        name = each.scenario.name
        summary = result.summary if name is None else {"name": name, **result.summary}
        unused = unused_key_warnings(each.case, each.scenario.keys, each.loaded.spellings)
        warnings = [*result.warnings, *unused]
        result = replace(result, summary=summary, case=recorded(each.scenario.keys), warnings=warnings)
        return _stamped(result, each, name or _title(each.case.title, each))


def _stamped(result: Result, each: Prepared, title: str) -> Result:
    result = replace(result, warnings=by_rank(result.warnings))
    opening = {"study": each.name, "title": title, **_words(result)}
    try:
        summary = strict_json({**opening, **result.summary, "seed": each.case.seed, "version": VERSION})
    except ArithmeticError as error:
        raise AnalysisError(f"{error}, so there is no answer. Check the case for values far out of scale.") from error
    return replace(result, summary=summary, title=title)


def _title(title: object, each: Prepared) -> str:
    return str(title or (each.loaded.path.stem if each.loaded.path else each.name))


def _words(result: Result) -> dict[str, Any]:
    """The part of a summary that is in sentences."""
    return {key: getattr(result, key) for key in ("answer", "next_steps", "remarks", "warnings", "minor_warnings")}


def _store(result: Result, folder: OutputFolder, units: UnitSystem | None, inputs: Sequence[Path]) -> None:
    from vbi.report.page import write_report
    from vbi.results.store import save_result

    text = json.dumps(result.summary, indent=2, ensure_ascii=False, allow_nan=False)
    (folder.staging / "summary.json").write_text(text + "\n", "utf-8")
    save_result(result, folder.staging / "results.h5")
    write_report(result, folder.staging, units or result.units)
    folder.publish(replace_all=True, inputs=inputs)
    folder.drop_checkpoints()


@contextmanager
def _located(loaded: LoadedCase, scenario: Scenario) -> Iterator[None]:
    """Make a refusal name its file and scenario: the case, and the base or model that holds the key."""
    try:
        with units_read():
            yield
    except InputError as error:
        if error.file is None:
            origin = origin_of(scenario.keys, error.key or "")
            written = [old for new, old in loaded.spellings.items() if new.startswith(f"{error.key}.")]
            if written and error.problem == NO_SUCH_KEY:  # it is the user's own spelling that this study lacks
                error.key, error.remedy = written[0], "Remove it. The case reference lists this study's keys"
            error.file, error.key = origin or loaded.path, error.key and renamed(error.key, loaded.spellings)
            if loaded.path and isinstance(origin, Path) and origin != loaded.path:
                error.file = f"{os.fspath(loaded.path)} (through {origin})"
        if scenario.name is not None and not loaded.sweeps:
            error.problem = f"in the scenario {scenario.name!r}, {error.problem}"
        raise
