"""How heavy is the heaviest truck of a return period, and how large is its effect?"""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vbi.arrays import Floats, Ints
from vbi.descriptions.bridge import bridge_assumptions, bridge_facts
from vbi.errors import InputError, under_key
from vbi.execution.context import Context
from vbi.io.schema.base import Ratio, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.loads import DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.io.schema.tails import MAX_CLASSES, ClassLine, Periods, TailShare
from vbi.io.schema.traffic import Days, TrafficTable
from vbi.io.wim.source import ROWS
from vbi.results.result import Fact, Result
from vbi.studies.common.intake import Intake, take_in
from vbi.studies.common.tails import Tail, check_records, event_peaks, extrapolate_records, given_tails, tails_by_class
from vbi.studies.common.traffic import ON_A_BEAM, Site, prepare_site, write_traffic
from vbi.studies.common.traffic_facts import (
    intake_assumptions,
    intake_facts,
    intake_warnings,
    traffic_assumptions,
    traffic_facts,
    traffic_warnings,
)
from vbi.studies.extreme_traffic.extremes import Extreme, block_count, fit_blocks
from vbi.studies.extreme_traffic.findings import extremes_result
from vbi.traffic.extrapolation import FEWEST_BLOCKS, FEWEST_RECORDS, largest_if_exponential
from vbi.traffic.records import is_truck


class Case(StudyCase):
    periods: Periods = Field([15, 50, 75], description="The return periods, in years.")
    classes: list[ClassLine] | None = Field(
        None, min_length=1, max_length=MAX_CLASSES, description="Given lines of gross weight, in place of `traffic`."
    )
    traffic: TrafficTable | None = Field(None, description="Recorded or generated trucks, to fit the lines to.")
    bridge: BridgeTable | None = Field(
        None, description="With `traffic` and `outputs`, to extrapolate load effects too."
    )
    outputs: OutputList = Field([], description="The load effects to extrapolate.")
    distribution: DistributionKey = "deck"
    tail: TailShare = 0.02
    block: Annotated[Days, Field(gt=0)] | None = Field(
        None, description="The days of traffic in a block, for the GEV. One by default, or less to make 30 blocks."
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
            raise InputError(
                "this key is missing",
                "Give `bridge` and `outputs` together",
                key="outputs" if self.bridge else "bridge",
            )
        if self.traffic and not self.bridge:
            for key in sorted(self.traffic.model_fields_set & {"impact", "write_records", "write_removed"}):
                raise InputError(
                    "this needs a bridge", "Remove it, or give `bridge` and `outputs`", key=f"traffic.{key}"
                )
        return self


@dataclass(frozen=True)
class Plan:
    case: Case
    given: list[Tail]
    intake: Intake | None = None
    site: Site | None = None


def prepare(case: Case) -> Plan:
    if case.traffic is None:
        return Plan(case, given_tails(case.classes or [], case.periods))
    site = None
    if case.bridge:
        bridge = build_bridge(case.bridge)
        site = prepare_site(case.traffic, bridge, build_outputs(bridge, case.outputs), case.seed, case.distribution)
        if bridge.edges is None:
            case.set_aside("distribution", because=ON_A_BEAM)
    else:
        case.traffic.set_aside("arrangement", "speed", because="gross weights do not depend on how trucks cross")
    with under_key("traffic"):
        intake = site.intake if site else take_in(case.traffic.build(), case.seed)
    case.traffic.set_aside("legal", because="this study counts no overloads")
    check_records(intake, 1 + 2 * len(case.outputs), case.periods)
    if case.block and block_count(intake, intake.census.trucks, case.block) < FEWEST_BLOCKS:
        raise InputError(
            f"{intake.census.trucks} trucks do not fill {FEWEST_BLOCKS} such blocks of {FEWEST_RECORDS} or more",
            "Choose another length, or leave the key out",
            key="block",
        )
    return Plan(case, [], intake, site)


def describe(plan: Plan) -> list[Fact]:
    facts = [Fact("Return periods, in years", ", ".join(f"{years:g}" for years in plan.case.periods))]
    if plan.intake is None:
        return [*facts, Fact("Classes", len(plan.given))]
    return facts + (
        [*bridge_facts(plan.site.bridge), *traffic_facts(plan.site)] if plan.site else intake_facts(plan.intake)
    )


def run(plan: Plan, context: Context) -> Result:
    case, intake, site = plan.case, plan.intake, plan.site
    if intake is None:
        facts = [Fact(f"Trucks a day, {each.name}", each.adtt) for each in case.classes or ()]
        return extremes_result(Extreme(case.periods, plan.given, "given lines hold no block maxima"), {}, facts, [])
    chunks = (events.trucks for events in site.batches) if site else intake.sorter.chunks(ROWS)
    pairs = [(each.weight[is_truck(each)], each.category[is_truck(each)]) for each in chunks]
    weights = _extreme(
        case, intake, np.concatenate([pair[0] for pair in pairs]), np.concatenate([pair[1] for pair in pairs])
    )
    share = Fact("Share of a class's values under Nowak's line", case.tail, "%")
    if site is None:
        return extremes_result(weights, {}, [*intake_assumptions(intake), share], intake_warnings(intake))

    write_traffic(site, context)
    highs, lows, categories = event_peaks(site, context.map)
    effects = {}
    for output, high, low in zip(site.outputs, highs, lows, strict=True):
        # An effect of one sign alone, such as sagging in a simple span, has nothing on its other side.
        sides = [("max", 1, high), ("min", -1, -low)]
        floor = 1e-3 * max(high.max(), -low.min())
        effects[output] = {
            side: _extreme(case, intake, values, categories, sign)
            for side, sign, values in sides
            if values.max() > floor
        }
    warnings = [*traffic_warnings(site), *site.bridge.warnings(site.outputs, dynamic=False)]
    warnings += [f"{output.name} is zero under every truck." for output, sides in effects.items() if not sides]
    return extremes_result(
        weights, effects, [*traffic_assumptions(site), share, *bridge_assumptions(site.bridge)], warnings
    )


def _extreme(case: Case, intake: Intake, values: Floats, categories: Ints, sign: int = 1) -> Extreme:
    classes = tails_by_class(values, categories, intake, case.tail)
    in_periods = np.sum([tail.count(case.periods) for tail in classes], axis=0)
    blocks = fit_blocks(values, in_periods, intake, case.block, case.confidence, case.seed)
    heavier = [
        largest_if_exponential(tail.records, case.tail, tail.count(case.periods))
        for tail in classes
        if tail.records is not None
    ]
    estimate = extrapolate_records(classes, case.periods, case.seed, case.confidence)
    return Extreme(case.periods, classes, blocks, sign, np.max(heavier, axis=0), estimate)
