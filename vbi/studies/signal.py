"""What cycles and damage does this measured stress record hold?"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import Field

from vbi.arrays import Floats
from vbi.descriptions.fatigue import curve_facts, measure_unit
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.fatigue.coverage import Coverage, Standstills
from vbi.fatigue.damage import equivalent_range, miner_sum
from vbi.fatigue.detail import Detail
from vbi.fatigue.rainflow import Cycles, RainflowCounter
from vbi.io.schema.base import StudyCase
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.signal import SignalTable
from vbi.io.signals import SignalFile
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule, thinned
from vbi.results.display import q
from vbi.results.result import Array, Column, Fact, Result, Section, Table
from vbi.units import conversion

MAX_CYCLES = 30_000_000
_YEAR = conversion("year", "s")
_SPECTRUM_BINS = 20
_DOUBTFUL_RANGE = 500e6
_RESTLESS = 0.05  # cycles a sample: white noise gives a third, and clean pulses far fewer
_MUCH_STILL = 0.02
_RESIDUES = {"half": "half cycles", "closed": "closed, as if the record repeated", "discard": "left out"}

METHOD = (
    "Each channel is counted by rainflow (ASTM E1049), exactly and without bins; the spectrum is binned only for "
    "display. Damage is Miner's sum on the S-N curve. The life is the time in which that sum reaches one if the "
    "record repeats unchanged, counted from an undamaged detail. Time in which a channel measured nothing is not "
    "counted as service. The samples are taken as they are, with no filter."
)


class Case(StudyCase):
    signal: SignalTable = Field(description="The record.")
    fatigue: Fatigue = Field(default_factory=Fatigue, description="The detail's S-N curve.")


@dataclass(frozen=True)
class Plan:
    record: SignalFile
    detail: Detail


@dataclass
class _Count:
    """One channel, as its chunks arrive."""

    name: str
    counter: RainflowCounter = field(default_factory=RainflowCounter)
    cycles: list[Cycles] = field(default_factory=list)
    outline: list[tuple[Floats, Floats]] = field(default_factory=list)
    coverage: Coverage = field(default_factory=Coverage)
    still: Standstills = field(default_factory=Standstills)
    gaps: int = 0

    def add(self, time: Floats, stress: Floats) -> None:
        filled = ~np.isnan(stress)
        self.gaps += int((~filled).sum())
        self.cycles.append(self.counter.add(stress[filled]))
        self.coverage.add(time[filled])
        self.still.add(stress[filled])
        self.outline.append(thinned(time[filled], stress[filled]))


@dataclass
class _Clock:
    """The time that the record's rows cover."""

    start: float | None = None
    coverage: Coverage = field(default_factory=Coverage)
    samples: int = 0

    def advance(self, time: Floats | None, rows: int, rate: float | None) -> Floats:
        """The chunk's times from the start of the record, or its sample numbers if there is no clock."""
        if time is None:
            time = (self.samples + np.arange(rows)) / (rate or 1.0)
        if self.start is None:
            self.start = float(time[0])
        self.coverage.add(time - self.start)
        self.samples += rows
        return time - self.start


def prepare(case: Case) -> Plan:
    record, detail = SignalFile(case.signal), case.fatigue.build()
    if record.time and case.signal.sampling_rate:
        raise InputError("the record has its own times", "Remove this key", key="signal.sampling_rate")
    next(record.chunks())
    if detail.curve and not case.signal.duration:
        record.require_time_unit()
    return Plan(record, detail)


def describe(plan: Plan) -> list[Fact]:
    names = ", ".join(channel.column.label for channel in plan.record.channels)
    return [Fact("Record", plan.record.options.file.name), Fact("Channels", names), *curve_facts(plan.detail)]


def run(plan: Plan, context: Context) -> Result:
    options, detail = plan.record.options, plan.detail
    counts, clock = _count(plan.record, context)
    timed = plan.record.timed
    whole = _duration(options.duration, clock.coverage.measured if timed else 0.0)
    durations = {count.name: whole and whole * _share(count, clock) for count in counts}
    cycles = {count.name: Cycles.join([*count.cycles, count.counter.finish(options.residue)]) for count in counts}
    channels = {name: _summary(each, detail, durations[name]) for name, each in cycles.items()}

    def severity(count: _Count) -> tuple[float, float, str]:
        own = cycles[count.name]
        return -miner_sum(own, detail.counting_curve) / _share(count, clock), -own.max_range, count.name

    counts.sort(key=severity)
    governing, duration = counts[0].name, durations[counts[0].name]
    worst = channels[governing]
    return Result(
        answer=_answer(governing, worst, detail, len(channels)),
        summary={"cycles": worst, "governing": governing, "channels": channels, "duration": duration},
        headline=[Fact("Governing channel", governing)]
        + [Fact(column.label, worst[key], column.unit) for key, column in _columns(detail, worst).items()],
        sections=[
            Section("The record", [_histories(counts, timed)]),
            Section(
                "Cycles and damage",
                [
                    _table({count.name: channels[count.name] for count in counts}, detail),
                    *_spectrum(cycles, governing, detail),
                ],
            ),
        ],
        assumptions=[
            *describe(plan),
            Fact("Samples in each channel", clock.samples),
            Fact("Service time that the record stands for", duration, "s" if (duration or 0) < 7200 else "h"),
            Fact("Ranges open at the end", _RESIDUES[options.residue]),
            Fact("Factor on stress", options.factor),
            *([Fact("Modulus for strain", options.E, "GPa")] if plan.record.holds_strain else []),
            *([Fact("Times without a unit", "taken as seconds")] if timed and plan.record.bare_times else []),
        ],
        method=[METHOD],
        warnings=[*_warnings(plan, counts, clock, duration), *_stuck(counts, clock, cycles), *_inelastic(cycles)],
        arrays={
            f"channels/{name}/{part}": Array(getattr(each, part), unit)
            for name, each in cycles.items()
            for part, unit in (("low", "Pa"), ("high", "Pa"), ("count", "1"))
        },
    )


def _count(record: SignalFile, context: Context) -> tuple[list[_Count], _Clock]:
    counts, clock, found = [_Count(channel.column.label) for channel in record.channels], _Clock(), 0
    for samples in context.track(record.chunks(), label="Reading the record"):
        time = clock.advance(samples.time, samples.stress.shape[1], record.options.sampling_rate)
        for count, stress in zip(counts, samples.stress, strict=True):
            count.add(time, stress)
            found += len(count.cycles[-1].count)
        if found > MAX_CYCLES:
            problem = f"the record holds more cycles than the limit of {MAX_CYCLES}"
            raise InputError(problem, "Count fewer channels at a time, or split the record", file=record.options.file)
    for count in counts:
        if clock.samples - count.gaps < 2:
            problem = f"{count.name!r} has fewer than two samples"
            raise InputError(problem, "Leave it out with `channels`", file=record.options.file)
    return counts, clock


def _share(count: _Count, clock: _Clock) -> float:
    """The part of the record's time in which this channel measured."""
    if not (count.gaps and clock.coverage.measured):
        return 1.0
    filled = 1 - count.gaps / clock.samples
    # A channel may be sampled less often than the rest, and yet cover the whole time.
    return min(count.coverage.measured / clock.coverage.measured, 1.0) or filled


def _duration(given: float | None, recorded: float) -> float | None:
    if given and given < 0.99 * recorded:
        raise InputError(
            f"{given:g} s of service is less than the {recorded:.6g} s that the record itself lasts",
            'Write the unit, as in "7 days", or check the unit of the times',
            key="signal.duration",
        )
    return given or recorded or None


def _summary(cycles: Cycles, detail: Detail, duration: float | None) -> dict[str, Any]:
    damage = miner_sum(cycles, detail.curve) if detail.curve else None
    yearly = damage * _YEAR / duration if damage is not None and duration else None
    damaging = float(cycles.count[cycles.range > detail.cutoff].sum())
    exceeding = float(cycles.count[cycles.range > (detail.threshold or np.inf)].sum())
    # With several slopes, neither Σ n·Δσ^m nor the range that follows from it means anything.
    one_slope = detail.one_slope
    return {
        "count": cycles.total,
        "count_above_cutoff": damaging,
        "max_range": cycles.max_range,
        "equivalent_range": equivalent_range(cycles, detail.slope, detail.cutoff)
        if one_slope
        else detail.counting_curve.strength(damaging / damage)
        if damage
        else 0.0,
        "damage_measure": miner_sum(cycles, detail.counting_curve) if one_slope else None,
        "share_above_threshold": exceeding / damaging if detail.threshold and damaging else None,
        "duration": duration,
        "damage": damage,
        "damage_per_year": yearly,
        "life_years": 1 / yearly if yearly else None,
    }


def _columns(detail: Detail, *summaries: dict[str, Any]) -> dict[str, Column]:
    columns = {
        "count": Column("Cycles"),
        "max_range": Column("Largest range", "MPa"),
        "equivalent_range": Column("Equivalent range", "MPa"),
        "damage_measure": Column("Σ n·Δσ^m", measure_unit(detail.slope)),
        "share_above_threshold": Column("Cycles above the threshold", "%"),
        "damage": Column("Miner damage"),
        "life_years": Column("Life", "years"),
    }
    return {key: column for key, column in columns.items() if any(each[key] is not None for each in summaries)}


def _answer(name: str, worst: dict[str, Any], detail: Detail, channels: int) -> str:
    subject = f"“{name}”, the worst of {channels} channels," if channels > 1 else "The record"
    cycles = f"{worst['count']:.12g} cycles, the largest of {q(worst['max_range'], 'MPa')}"
    if detail.curve is None:
        measure = q(worst["damage_measure"], measure_unit(detail.slope), 4)
        return f"{subject} holds {cycles}, and a damage measure of {measure}. Name an S-N curve to get a life."
    if not worst["damage"]:
        return f"{subject} does no damage on {detail.curve.name}: it holds {cycles}, and none is above the cut-off."
    damage = f"a Miner damage of {q(worst['damage'])}"
    if worst["life_years"] is None:
        return f"{subject} does {damage} on {detail.curve.name}. It holds {cycles}."
    life = q(worst["life_years"], "years")
    return f"{subject} gives a fatigue life of {life} on {detail.curve.name}. It holds {cycles}, and does {damage}."


def _warnings(plan: Plan, counts: list[_Count], clock: _Clock, duration: float | None) -> list[str]:
    record, warnings = plan.record, []
    if record.left_out:
        warnings.append(
            f"These columns hold neither stress nor strain, and were left out: {', '.join(record.left_out)}."
        )
    warnings += [
        f"“{count.name}” has {count.gaps} empty cells. Any cycles in those gaps are missing from its damage, so only "
        f"{_share(count, clock):.1%} of the record's time counts as its service."
        for count in counts
        if count.gaps
    ]
    if record.timed and (lost := clock.coverage.lost):
        warnings.append(
            f"The record pauses for {q(lost, 's')} in all, which signal.duration counts as service without damage. "
            "If trucks crossed meanwhile, leave that time out of it."
            if record.options.duration
            else f"The record pauses for {q(lost, 's')} in all, which the life does not count as service. "
            "If the logger slept only while no truck crossed, give the whole time as signal.duration."
        )
    if plan.detail.curve and duration is None:
        warnings.append("The record's length in time is not known, so there is no life. Give signal.duration.")
    elif plan.detail.curve and duration and duration < 7 * 86400:
        warnings.append(
            "The life rests on less than a week, and so misses the traffic's weekly pattern and rare trucks."
        )
    return warnings


def _stuck(counts: list[_Count], clock: _Clock, cycles: dict[str, Cycles]) -> list[str]:
    warnings = []
    for count in counts:
        filled, still = clock.samples - count.gaps, count.still.samples
        if still == filled:
            warnings.append(f"“{count.name}” never moves, as a dead gauge does. It says nothing of its detail's life.")
        elif still > _MUCH_STILL * filled and cycles[count.name].total > _RESTLESS * (filled - still):
            warnings.append(
                f"“{count.name}” is stuck at one value for {still / filled:.0%} of its samples, which count as service "
                "without damage. If the gauge was dead, its life is shorter by that share: empty those cells, and set "
                'signal.gaps = "join".'
            )
    return warnings


def _inelastic(cycles: dict[str, Cycles]) -> list[str]:
    return [
        f"“{name}” holds a range of {q(each.max_range, 'MPa')}, far more than traffic gives. Check the unit, and look "
        "for a spike or a logger's error code, which would rule the damage."
        for name, each in cycles.items()
        if each.max_range > _DOUBTFUL_RANGE
    ]


def _table(channels: dict[str, dict[str, Any]], detail: Detail) -> Table:
    columns = _columns(detail, *channels.values())
    rows = [[name, *(each[key] for key in columns)] for name, each in channels.items()]
    caption = "The equivalent range does the same damage in as many cycles as lie above the cut-off."
    return Table("Each channel", [Column("Channel"), *columns.values()], rows, caption)


def _histories(counts: list[_Count], timed: bool) -> Panels:
    charts = []
    for count in counts[:6]:
        times, stresses = zip(*count.outline, strict=True)
        time, stress = thinned(np.concatenate(times), np.concatenate(stresses))
        x = Axis("Time", "s" if time[-1] < 7200 else "h") if timed else Axis("Sample")
        charts.append(Chart(count.name, x, Axis("Stress", "MPa"), [Line(time, stress, style="thin")]))
    return Panels(
        "Stress against time",
        charts,
        "The six channels with the most damage." * (len(counts) > 6),
        1 + (len(charts) > 2),
    )


def _spectrum(cycles: dict[str, Cycles], governing: str, detail: Detail) -> list[Panels | Table]:
    worst = cycles[governing]
    if not worst.max_range:
        return []
    edges = np.linspace(0, max(each.max_range for each in cycles.values()), _SPECTRUM_BINS + 1)
    binned = {name: np.histogram(each.range, edges, weights=each.count)[0] for name, each in cycles.items()}
    damage = np.histogram(worst.range, edges, weights=worst.count * detail.counting_curve.damage(worst.range))[0]
    middles, x = (edges[:-1] + edges[1:]) / 2, Axis("Stress range", "MPa")
    limits = ((detail.cutoff, "Cut-off"), (detail.threshold, "Constant-amplitude threshold"))
    rules: list[Mark] = [Rule("x", value, label) for value, label in limits if value and value < 1.5 * edges[-1]]
    charts = [
        Chart("Cycles", x, Axis("Cycles", log=True), [Bars(middles, binned[governing], width=edges[1]), *rules]),
        Chart("Damage", x, Axis("Share", "%"), [Bars(middles, damage / (damage.sum() or 1), width=edges[1]), *rules]),
    ]
    columns = [Column("From", "MPa"), Column("To", "MPa"), *(Column(name) for name in binned)]
    rows = np.column_stack([edges[:-1], edges[1:], *binned.values()]).tolist()
    return [Panels(f"The spectrum of “{governing}”", charts), Table("Cycles by stress range", columns, rows)]
