"""What cycles and damage does this measured stress record hold?"""

import math
from typing import Any

import numpy as np
from pydantic import Field

from vbi.analysis.measured_fatigue import ChannelFatigue, RecordCounter, RecordFatigue
from vbi.arrays import Floats
from vbi.descriptions.fatigue import curve_facts, life_steps, measure_unit
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.fatigue.detail import Detail
from vbi.io.schema.base import StudyCase
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.signal import SignalTable
from vbi.io.signals import SignalFile
from vbi.ranks import minor
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule, thinned
from vbi.results.display import counted, q
from vbi.results.result import Array, Column, Fact, Result, Section, Table

Outlines = dict[str, list[tuple[Floats, Floats]]]
"""By channel: the times and stresses of each chunk, thinned for drawing."""

_NEARLY_WHOLE = 0.999  # of the record's time
_RESIDUES = {"half": "half cycles", "closed": "closed, as if the record repeated", "discard": "left out"}
_SUMMARY_KEYS = (
    "count", "count_above_cutoff", "max_range", "equivalent_range", "damage_measure", "share_above_threshold",
    "duration", "damage", "damage_per_year", "life_years",
)  # fmt: skip
_METHOD = (
    "The cycles of each channel are counted exactly by the rainflow method (ASTM E1049), and sorted into bins only "
    "for display. The damage is Miner's sum on the S-N curve. The life is the time in which that sum reaches one, if "
    "the record repeats unchanged and the detail starts undamaged. Time in which a channel measured nothing does not "
    "count as service. The samples are not filtered."
)


class Case(StudyCase):
    signal: SignalTable = Field(description="The record.")
    fatigue: Fatigue = Field(default_factory=Fatigue, description="The detail's S-N curve.")


def prepare(case: Case) -> tuple[SignalFile, Detail]:
    record, detail = SignalFile(case.signal), case.fatigue.build()
    if record.time and case.signal.sampling_rate:
        raise InputError("the record has its own times", "Remove this key", key="signal.sampling_rate")
    next(record.chunks())
    if detail.curve and not case.signal.duration:
        record.require_time_unit()
    return record, detail


def describe(prepared: tuple[SignalFile, Detail]) -> list[Fact]:
    record, detail = prepared
    names = ", ".join(channel.column.label for channel in record.channels)
    return [Fact("Record", record.options.file.name), Fact("Channels", names), *curve_facts(detail)]


def run(prepared: tuple[SignalFile, Detail], context: Context) -> Result:
    record, detail = prepared
    found, outlines = _count(record, detail, context)
    channels = {name: _summary(each) for name, each in found.channels.items()}
    options, governing, duration = record.options, found.governing.name, found.governing.duration
    worst, ranked = channels[governing], [each.name for each in found.ranked]
    return Result(
        answer=_answer(found),
        summary={"cycles": worst, "governing": governing, "channels": channels, "duration": duration},
        headline=[Fact("Governing channel", governing)]
        + [Fact(column.label, worst[key], column.unit) for key, column in _columns(detail, worst).items()],
        sections=[
            Section("The record", [_histories({name: outlines[name] for name in ranked}, record.timed)]),
            Section(
                "Cycles and damage", [_table({name: channels[name] for name in ranked}, detail), *_spectrum(found)]
            ),
        ],
        assumptions=[
            *describe(prepared),
            Fact("Samples in each channel", found.samples),
            Fact("Service time that the record stands for", duration, "s" if (duration or 0) < 7200 else "h"),
            Fact("Ranges open at the end", _RESIDUES[options.residue]),
            Fact("Factor on stress", options.factor),
            *([Fact("Modulus for strain", options.E, "GPa")] if record.holds_strain else []),
            *([Fact("Times without a unit", "taken as seconds")] if record.timed and record.bare_times else []),
        ],
        method=[_METHOD],
        next_steps=_next_steps(found),
        figure_title=_spectrum_title(found),
        warnings=[*_record_warnings(record, found), *_gauge_warnings(found)],
        arrays={
            f"channels/{name}/{part}": Array(getattr(each.cycles, part), unit)
            for name, each in found.channels.items()
            for part, unit in (("low", "Pa"), ("high", "Pa"), ("count", "1"))
        },
    )


def _count(record: SignalFile, detail: Detail, context: Context) -> tuple[RecordFatigue, Outlines]:
    options = record.options
    outlines: Outlines = {channel.column.label: [] for channel in record.channels}
    counter = RecordCounter(list(outlines), options.sampling_rate, record.timed)
    try:
        for samples in context.track(record.chunks(), label="Reading the record"):
            time = counter.add(samples.time, samples.stress)
            times = np.broadcast_to(time, samples.stress.shape)
            for outline, time, stress in zip(outlines.values(), times, samples.stress, strict=True):
                filled = ~np.isnan(stress + time)
                outline.append(thinned(time[filled], stress[filled]))
        return counter.finish(detail, options.duration, options.residue), outlines
    except InputError as error:
        if error.key == "duration":
            error.key = "signal.duration"
        elif not (error.key or error.file):
            error.file = options.file
        raise


def _summary(channel: ChannelFatigue) -> dict[str, Any]:
    values = vars(channel) | {"count": channel.cycles.total, "max_range": channel.cycles.max_range}
    return {key: values[key] for key in _SUMMARY_KEYS}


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


def _answer(found: RecordFatigue) -> str:
    worst, curve, channels = found.governing, found.detail.curve, len(found.channels)
    subject = f"“{worst.name}”, the worst of {channels} channels," if channels > 1 else "The record"
    cycles = f"{worst.cycles.total:.12g} cycles, the largest of {q(worst.cycles.max_range, 'MPa')}"
    if curve is None:
        measure = q(worst.damage_measure or 0.0, measure_unit(found.detail.slope), 4)
        return f"{subject} holds {cycles}, and a damage measure of {measure}."
    if not worst.damage:
        return f"{subject} does no damage on {curve.name}: it holds {cycles}, and none is above the cut-off."
    damage = f"a Miner damage of {q(worst.damage)}"
    if worst.life_years is None:
        return f"{subject} does {damage} on {curve.name}. It holds {cycles}."
    life = q(worst.life_years, "years")
    return f"{subject} gives a fatigue life of {life} on {curve.name}. It holds {cycles}, and does {damage}."


def _next_steps(found: RecordFatigue) -> list[str]:
    worst = found.governing
    if found.detail.curve is None:
        return ["Name the detail's S-N curve in [fatigue], to get a life."]
    if worst.duration is None:
        return ["Give signal.duration, the time that the record stands for, to get a life."]
    longer = ["Record for at least a week before you rely on this result."] * found.under_a_week
    steps = [*longer, *life_steps(worst.name, worst.life_years or math.inf)]
    return steps or [f"Measure “{worst.name}” again if the trucks get heavier. Today's leave it ample life."]


def _spectrum_title(found: RecordFatigue) -> str:
    return f"The spectrum of “{found.governing.name}”"


def _record_warnings(record: SignalFile, found: RecordFatigue) -> list[str]:
    warnings = record.warnings
    if record.left_out:
        warnings.append(
            minor(
                f"These columns hold neither stress nor strain, and were left out: {', '.join(record.left_out)}.",
                f"columns left out ({', '.join(record.left_out)})",
            )
        )
    warnings += [
        minor(
            f"“{each.name}” has {counted(each.gaps, 'empty cell')}. Any cycles there are missing from its damage, so "
            f"only {each.measured_share:.1%} of the record's time counts as its service.",
            f"a few empty cells in “{each.name}”",
            when=each.measured_share > _NEARLY_WHOLE,
        )
        for each in found.ranked
        if each.gaps
    ]
    warnings += [
        f"“{each.name}” was sampled for only {each.measured_share:.0%} of the record's time, on which its life rests."
        for each in found.ranked
        if not each.gaps and each.measured_share < 0.9
    ]
    if lost := found.paused:
        warnings.append(
            f"The record pauses for {q(lost, 's')} in all, which signal.duration counts as service without damage. "
            "If trucks crossed meanwhile, leave that time out of it."
            if record.options.duration
            else f"The record pauses for {q(lost, 's')} in all, which the life does not count as service. "
            "If the logger slept only while no truck crossed, give the whole time as signal.duration."
        )
    if found.detail.curve and found.governing.duration is None:
        warnings.append("The record's length in time is not known, so there is no life. Give signal.duration.")
    elif found.under_a_week:
        warnings.append(
            "The life rests on less than a week, and so misses the traffic's weekly pattern and rare trucks."
        )
    return warnings


def _gauge_warnings(found: RecordFatigue) -> list[str]:
    warnings = []
    for each in found.ranked:
        if each.dead:
            warnings.append(f"“{each.name}” never moves, as a dead gauge does. It says nothing of its detail's life.")
        elif each.stuck_share:
            warnings.append(
                f"“{each.name}” is stuck at one value for {each.stuck_share:.0%} of its samples, which count as "
                "service without damage. If the gauge was dead, its life is shorter by that share: empty those cells, "
                'and set signal.gaps = "join".'
            )
    return warnings + [
        f"“{name}” holds a range of {q(each.cycles.max_range, 'MPa')}, far more than traffic gives. Check the unit, "
        "and look for a spike or a logger's error code, which would rule the damage."
        for name, each in found.channels.items()
        if each.implausible
    ]


def _table(channels: dict[str, dict[str, Any]], detail: Detail) -> Table:
    columns = _columns(detail, *channels.values())
    rows = [[name, *(each[key] for key in columns)] for name, each in channels.items()]
    caption = "The equivalent range does the same damage in as many cycles as lie above the cut-off."
    return Table("Each channel", [Column("Channel"), *columns.values()], rows, caption)


def _histories(outlines: Outlines, timed: bool) -> Panels:
    charts = []
    for name, outline in list(outlines.items())[:6]:
        times, stresses = zip(*outline, strict=True)
        time, stress = thinned(np.concatenate(times), np.concatenate(stresses))
        x = Axis("Time", "s" if time[-1] < 7200 else "h") if timed else Axis("Sample")
        charts.append(Chart(name, x, Axis("Stress", "MPa"), [Line(time, stress, style="thin")]))
    caption = "The six channels with the most damage." * (len(outlines) > 6)
    return Panels("Stress against time", charts, caption, columns=1 + (len(charts) > 2))


def _spectrum(found: RecordFatigue) -> list[Panels | Table]:
    if not found.governing.cycles.max_range:
        return []
    (edges, binned, damage), governing, detail = found.spectrum(), found.governing.name, found.detail
    middles, x = (edges[:-1] + edges[1:]) / 2, Axis("Stress range", "MPa")
    limits = ((detail.cutoff, "Cut-off"), (detail.threshold, "Constant-amplitude threshold"))
    rules: list[Mark] = [Rule("x", value, label) for value, label in limits if value and value < 1.5 * edges[-1]]
    charts = [
        Chart("Cycles", x, Axis("Cycles", log=True), [Bars(middles, binned[governing], width=edges[1]), *rules]),
        Chart("Damage", x, Axis("Share", "%"), [Bars(middles, damage, width=edges[1]), *rules]),
    ]
    columns = [Column("From", "MPa"), Column("To", "MPa"), *(Column(name) for name in binned)]
    rows = np.column_stack([edges[:-1], edges[1:], *binned.values()]).tolist()
    return [Panels(_spectrum_title(found), charts), Table("Cycles by stress range", columns, rows)]
