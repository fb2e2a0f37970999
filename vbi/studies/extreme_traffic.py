"""How heavy is the heaviest truck of a return period, and how large is its effect?"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vbi.analysis.extremes import WIDEST_USEFUL, BlockFit, Extremes, RecordedTails, ReturnValues, extrapolate_extremes
from vbi.analysis.place_measures import static_peak
from vbi.analysis.worst_places import LEADING, Measure, find_worst
from vbi.arrays import Floats
from vbi.descriptions import traffic as wording
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, bridge_facts, describe_output
from vbi.descriptions.places import Finding, Trial
from vbi.descriptions.reliability import paper_dots
from vbi.descriptions.traffic import period_name
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.growth import DAYS_A_YEAR
from vbi.io.schema.base import Ratio, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.loads import DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.tails import MAX_CLASSES, ClassLine, Periods, TailShare
from vbi.io.schema.traffic import ON_A_BEAM, Days, TrafficTable
from vbi.results.charts import Axis, Chart, Line, Mark
from vbi.results.display import q
from vbi.results.result import Array, Block, Cell, Column, Fact, Result, Section, Table
from vbi.structure.bridge import SI_UNITS
from vbi.structure.stations import Search
from vbi.traffic.extrapolation import FEWEST_BLOCKS, FEWEST_RECORDS, score_for
from vbi.traffic.tails import Tail

_HEADLINE_PERIODS = 4
_RETURN_VALUE = (
    "The value for all classes together is the one that a single truck of any class is expected to exceed. Such a "
    "value has a 63% chance of being passed within its period. The traffic is taken to stay as it was, without the "
    "special transports or jams that the record lacks."
)
_BY_CLASS = (
    "Each class of truck is extrapolated separately, since the class that governs over decades need not govern in the "
    "record. Bounded, normal, exponential and heavier tails are weighted by how well they fit the class's largest "
    "values. The upper bound allows for every tail that fits. The lower bound is a recorded value, since a legal "
    "limit or a truck's capacity may end a tail just beyond the record."
)
_LINES = (
    "Nowak's (1999) method draws each class's upper tail as a straight line on normal probability paper, and reads it "
    "at the score Z that one truck in N exceeds, N being the trucks of the period. It takes the tail as normal, and "
    "reads low if it is heavier."
)
_GEV = (
    "The GEV (generalized extreme value distribution) is fitted by L-moments to the maxima of consecutive blocks that "
    "hold equal numbers of trucks. It cannot see a class that governs only beyond the record."
)
_NO_GEV = {
    "given lines": "given lines hold no block maxima",
    "few trucks": f"there are too few trucks for {FEWEST_BLOCKS} blocks of {FEWEST_RECORDS}",
    "equal maxima": "most blocks have the same maximum",
    "short period": "a return period is shorter than a block",
}


class Case(StudyCase):
    periods: Periods = Field([15, 50, 75], description="The return periods, in years.")
    classes: list[ClassLine] | None = Field(
        None,
        min_length=1,
        max_length=MAX_CLASSES,
        description="Truck classes whose heaviest weights you give as lines on probability paper, in place of "
        "`traffic`.",
    )
    traffic: TrafficTable | None = Field(None, description="Recorded or generated trucks, to fit the lines to.")
    bridge: BridgeTable | None = Field(
        None, description="With `traffic` and `outputs`, to extrapolate load effects too."
    )
    outputs: OutputList = Field([], description="The load effects to extrapolate.")
    distribution: DistributionKey = "deck"
    tail: TailShare = 0.02
    block: Annotated[Days, Field(gt=0)] | None = Field(
        None,
        description="The days in each block whose maximum is fitted by the generalized extreme value (GEV) "
        "distribution. One by default, or less to make 30 blocks.",
    )
    confidence: Ratio = Field(0.95, ge=0.5, le=0.99, description="The level of the confidence intervals.")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        self.at_most_one("classes", "traffic")
        if not self.classes and not self.traffic:
            raise InputError("there are no trucks", "Give `classes` with their lines, or a `traffic` table")
        if not self.periods[0]:
            raise InputError("a return period cannot be zero", "Remove it", key="periods[0]")
        if self.classes:
            for key in sorted(self.model_fields_set & {"bridge", "outputs", "tail", "block", "confidence"}):
                raise InputError("given lines hold no trucks to use this on", "Remove it, or give `traffic`", key=key)
        if bool(self.bridge) != bool(self.outputs):
            key = "outputs" if self.bridge else "bridge"
            raise InputError("this key is missing", "Give `bridge` and `outputs` together", key=key)
        if self.traffic and not self.bridge:
            remedy = "Remove it, or give `bridge` and `outputs`"
            for key in sorted(self.traffic.model_fields_set & {"impact", "write_records", "write_removed"}):
                raise InputError("this needs a bridge", remedy, key=f"traffic.{key}")
        return self


class Series(NamedTuple):
    """An extrapolation, with what the report calls it, and the units in which it is shown and held."""

    found: ReturnValues
    label: str
    subject: str
    unit: str
    si_unit: str


def prepare(case: Case) -> tuple[Case, RecordedTails | Extremes]:
    """Given lines take no work, so they are read here."""
    if case.traffic is None:
        lines = [Tail(each.name, each.line.build(), DAYS_A_YEAR * each.adtt) for each in case.classes or ()]
        return case, extrapolate_extremes(lines, case.periods)
    case.traffic.refuse_dynamic()
    with under_key("traffic"):
        traffic = case.traffic.build()
    bridge = build_bridge(case.bridge) if case.bridge else None
    outputs = build_outputs(bridge, case.outputs) if bridge else ()
    distribution = case.distribution if bridge else "deck"
    tails = RecordedTails(
        traffic, case.periods, bridge, outputs, distribution, case.tail, case.block, case.confidence, case.seed
    )
    if bridge and bridge.edges is None:
        case.set_aside("distribution", because=ON_A_BEAM)
    case.traffic.set_aside_idle(tails.site or tails.intake)
    case.traffic.set_aside("legal", because="this study counts no overloads")
    return case, tails


def describe(prepared: tuple[Case, RecordedTails | Extremes]) -> list[Fact]:
    case, tails = prepared
    periods = Fact("Return periods, in years", ", ".join(f"{years:g}" for years in case.periods))
    if isinstance(tails, Extremes):
        return [periods, Fact("Classes", len(tails.weights.classes))]
    if site := tails.site:
        return [periods, *bridge_facts(site.bridge), *wording.traffic_facts(site)]
    return [periods, *wording.intake_facts(tails.intake)]


def find_place(prepared: tuple[Case, RecordedTails], search: Search, trial: Trial, context: Context) -> Finding:
    tails = prepared[1]
    assert tails.site
    judge = Measure("value in the longest return period", lambda outputs: tails.largest_at(outputs, context.map))
    screen = static_peak(tails.site.bridge, tails.site)
    return Finding(find_worst(tails.site.bridge, search, screen, judge, within=LEADING, track=context.track))


def run(prepared: tuple[Case, RecordedTails | Extremes], context: Context) -> Result:
    case, tails = prepared
    extremes = tails if isinstance(tails, Extremes) else tails.solve(context.map)
    if case.traffic and extremes.site:
        wording.write_traffic(case.traffic, extremes.site, context)
    series = _series(extremes)
    arrays = {"periods": Array(case.periods, "year"), "weights": Array(extremes.weights.values, "N")}
    for each in series:
        if isinstance(fit := each.found.gev, BlockFit):
            arrays[f"block_maxima/{each.label}"] = Array(each.found.sign * fit.maxima, each.si_unit)
    return Result(
        " ".join(_sentence(each, extremes) for each in series[:2]),
        _summary(extremes),
        _headline(series, case.periods),
        [Section(each.label, _blocks(each, extremes)) for each in series],
        _assumptions(case, extremes),
        [_BY_CLASS, _RETURN_VALUE, _LINES, _GEV] if extremes.intake else [_LINES, _RETURN_VALUE],
        _warnings(series, extremes),
        arrays,
        next_steps=_next_steps(series, extremes),
        figure_title=f"{series[:2][-1].label}, against the return period",
    )


def _next_steps(series: list[Series], extremes: Extremes) -> list[str]:
    last = series[:2][-1]
    if last.found.high is None or last.found.low is None:
        steps = ["Give weighed records if you have them. Nowak's lines read low where a tail is heavier than normal."]
    else:
        bound = q(max(last.found.low[-1], last.found.high[-1], key=abs), last.unit)
        steps = [f"Allow for up to {bound} in an assessment, or narrow that bound with a longer record."]
    if not extremes.site:
        return [*steps, "Give traffic, a bridge and its outputs, to turn these weights into load effects."]
    return [*steps, 'To judge a girder against this traffic, run the study "traffic-reliability".']


def _summary(extremes: Extremes) -> dict[str, Any]:
    def bounded(found: ReturnValues) -> dict[str, Any]:
        compared = {"by_lines": found.by_lines, "if_exponential": found.if_exponential}
        return {"low": found.low, "high": found.high, **compared, "gev": _gev_summary(found, extremes.confidence)}

    weights, periods = extremes.weights, extremes.periods
    return {
        "periods": periods,
        "weights": weights.values,
        **bounded(weights),
        "confidence": extremes.confidence,
        "governing": extremes.ranking[0].name if extremes.ranking else None,
        "classes": [_class_summary(*pair, periods) for pair in zip(weights.classes, weights.by_class, strict=True)],
        "outputs": {
            name: {"max": None, "min": None}
            | {
                side: {"values": each.values, "recorded": each.recorded, **bounded(each)}
                for side, each in sides.items()
            }
            for name, sides in extremes.outputs.items()
        },
    }


def _class_summary(tail: Tail, weights: Floats, periods: Sequence[float]) -> dict[str, Any]:
    return {
        "name": tail.name,
        "adtt": tail.per_year / DAYS_A_YEAR,
        "records": None if tail.records is None else tail.records.size,
        "line": {"mean": tail.line.mean, "std": tail.line.std},
        "trucks": tail.count(periods),
        "scores": score_for(tail.count(periods)),
        "weights": weights,
        "by_lines": tail.largest(periods),
    }


def _gev_summary(found: ReturnValues, confidence: float | None) -> dict[str, Any] | None:
    if isinstance(fit := found.gev, str):
        return None
    levels = {"values": fit.values, "low": fit.low, "high": fit.high, "confidence": confidence}
    return levels | {"blocks": fit.maxima.size, "block_days": fit.days} | fit.distribution.parameters


def _series(extremes: Extremes) -> list[Series]:
    series = [Series(extremes.weights, "Gross weight", "heaviest truck", "kN", "N")]
    for output in extremes.ranking:
        sides, units = extremes.outputs[output.name], (SHOWN_UNITS[output.effect], SI_UNITS[output.effect])
        # The larger side comes first, since the answer quotes it.
        for side in sorted(sides, key=lambda side: -abs(sides[side].values[-1])):
            series.append(Series(sides[side], f"{output.name}, {side}", f"extreme {describe_output(output)}", *units))
    return series


def _sentence(series: Series, extremes: Extremes) -> str:
    found, unit = series.found, series.unit
    start, value = f"The {series.subject} in {period_name(extremes.periods[-1])} is", q(found.values[-1], unit)
    if found.low is None or found.high is None:
        return f"{start} {value} by Nowak's method."
    bounds = f"{q(found.low[-1], unit)} to {q(found.high[-1], unit)}"
    return f"{start} about {value} ({bounds}, with {extremes.confidence:.0%} confidence)."


def _headline(series: list[Series], periods: Sequence[float]) -> list[Fact]:
    """The weight in a few periods, and each effect in the longest."""
    facts = []
    for each in series:
        rows = list(zip(periods, each.found.values, strict=True))
        for years, value in rows[-_HEADLINE_PERIODS if each is series[0] else -1 :]:
            facts.append(Fact(f"{each.label}, {period_name(years)}", value, each.unit))
    return facts


def _assumptions(case: Case, extremes: Extremes) -> list[Fact]:
    if extremes.intake is None:
        return [Fact(f"Trucks a day, {each.name}", each.adtt) for each in case.classes or ()]
    share = Fact("Share of a class's values under Nowak's line", case.tail, "%")
    if site := extremes.site:
        return [*wording.traffic_assumptions(site), share, *bridge_assumptions(site.bridge)]
    return [*wording.intake_assumptions(extremes.intake), share]


def _warnings(series: list[Series], extremes: Extremes) -> list[str]:
    found = []
    if loose := [each.label for each in series if each.found.loose]:
        found.append(
            f"The record says little about how far these can go: {'; '.join(loose)}. The upper bound is over "
            f"{WIDEST_USEFUL:g} times the estimate, because some class has few trucks in its tail. "
            "Give a longer record."
        )
    if site := extremes.site:
        found += [*wording.traffic_warnings(site), *site.bridge.warnings(site.outputs, dynamic=False)]
    elif extremes.intake:
        found += wording.intake_warnings(extremes.intake)
    return found + [f"{name} is zero under every truck." for name, sides in extremes.outputs.items() if not sides]


def _blocks(series: Series, extremes: Extremes) -> list[Block]:
    found, title = series.found, f"{series.label}, on normal probability paper"
    axis = series.label if found.sign > 0 else f"{series.label}, as a magnitude"
    blocks = _table(series, extremes), wording.paper_chart(title, axis, series.unit, found.classes, extremes.periods)
    if isinstance(found.gev, str):
        return [*blocks, f"No GEV is fitted, since {_NO_GEV[found.gev]}."]
    return [*blocks, _return_chart(series, found.gev, axis, extremes.confidence)]


def _table(series: Series, extremes: Extremes) -> Table:
    found, unit = series.found, series.unit
    columns = [Column("Class"), Column("In a day"), Column("Recorded extreme", unit), Column("Line's deviation", unit)]
    columns += [Column(period_name(years), unit) for years in extremes.periods]
    rows: list[list[Cell]] = []
    for tail, values in zip(found.classes, found.by_class, strict=True):
        recorded = None if tail.records is None else found.sign * tail.records.max()
        rows.append([tail.name, tail.per_year / DAYS_A_YEAR, recorded, tail.line.std, *values])
    daily = sum(tail.per_year for tail in found.classes) / DAYS_A_YEAR
    rows.append(["All classes", daily, found.recorded, None, *found.values])
    title = f"{series.label}, in each return period"
    if found.recorded is None:
        return Table(title, columns[:2] + columns[3:], [row[:2] + row[3:] for row in rows])
    others: dict[str, Any] = {
        "All classes, low": found.low,
        "All classes, high": found.high,
        "For comparison: Nowak's lines": found.by_lines,
        "For comparison: exponential tails": found.if_exponential,
    }
    caption = f"Low and high bound the value of all classes with {extremes.confidence:.0%} confidence."
    if isinstance(fit := found.gev, BlockFit):
        others["For comparison: the GEV"] = fit.values
        caption += (
            f" The GEV has a shape of {fit.distribution.shape:.2f}, from {fit.maxima.size} blocks of "
            f"{24 * fit.days:.3g} hours."
        )
    return Table(title, columns, rows + [[name, None, None, None, *row] for name, row in others.items()], caption)


def _return_chart(series: Series, fit: BlockFit, axis: str, confidence: float | None) -> Chart:
    found, count, years = series.found, fit.maxima.size, fit.days / DAYS_A_YEAR
    assert found.low is not None and found.high is not None
    dots, (low, high) = paper_dots(count), np.sort([found.sign * found.low, found.sign * found.high], axis=0)
    seen = fit.seen_once_in[dots]
    curve = np.geomspace(seen[0], max(fit.counts[-1], seen[-1]), 100)
    marks: list[Mark] = [
        Line(years * seen, np.sort(fit.maxima)[dots], "Block maxima", "points", "black"),
        Line(years * curve, fit.exceeded_once_in(curve), "GEV", color=0),
        Line(years * fit.counts, found.sign * found.by_lines, "Nowak's method", "marked", 1),
        Line(years * fit.counts, found.sign * found.values, "Estimate", "points", 2, low=low, high=high),
    ]
    span = "Return period, at the first year's traffic" if found.classes[0].growth else "Return period"
    axes = Axis(span, "years", log=True), Axis(axis, series.unit)
    caption = f"The bars are the estimate's {confidence:.0%} confidence intervals."
    return Chart(f"{series.label}, against the return period", *axes, marks, caption)
