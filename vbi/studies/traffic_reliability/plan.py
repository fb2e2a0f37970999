"""The girder's moments: typed in, or from the bridge's influence surface."""

import math
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.batches import BatchMap
from vbi.codes.combinations import COMBINATIONS
from vbi.codes.nbr_6118.concrete import stress_block
from vbi.concrete.ultimate import ultimate_state
from vbi.errors import InputError, under_key
from vbi.io.case import load_model
from vbi.io.case.unused import not_used
from vbi.io.schema.bridge import build_bridge
from vbi.io.schema.loads import DesignLoad
from vbi.reliability.composite import Rescaled
from vbi.reliability.distributions import Constant, Distribution, Normal
from vbi.reliability.fitting import rank_fits
from vbi.studies.common.concrete import REVERSAL_ROOM, strength_warnings
from vbi.studies.common.tails import Tail, check_records, event_peaks, extrapolate_records, given_tails, tails_by_class
from vbi.studies.common.traffic import Site, prepare_site
from vbi.studies.traffic_reliability.case import CODES, Case, CodeName, TruckClass, Uncertainty
from vbi.studies.traffic_reliability.model import ClassMoment
from vbi.traffic.dead_load import dead_effects, dead_load_warnings
from vbi.traffic.design_effects import design_effect
from vbi.traffic.effects import train_peaks
from vbi.traffic.extrapolation import TailLine
from vbi.traffic.surfaces import InfluenceSurface, influence_surface

TRACK, CURB_CLEARANCE = 1.9, 0.5
_POSITIONS = 25


@dataclass(frozen=True)
class DesignMoments:
    live: float
    characteristic: float
    factored: float


@dataclass(frozen=True)
class Plan:
    """Moments are magnitudes: a hogging one, whose `sign` is −1, is turned positive.

    `turned` is the section in the other sense, where the traffic may overcome the dead moment, which is then negative.
    """

    case: Case
    sign: int
    dead: dict[str, float]
    codes: dict[CodeName, DesignMoments]
    resistance: float | None
    surface: InfluenceSurface | None
    site: Site | None
    given: list[ClassMoment]
    warnings: list[str]
    turned: "Plan | None" = None

    @property
    def sense(self) -> str:
        return "sagging" if self.sign > 0 else "hogging"

    @property
    def impact_included(self) -> bool:
        traffic = self.case.traffic
        return bool(traffic and traffic.mix and traffic.mix.includes_impact)

    @property
    def uncertainty(self) -> Uncertainty:
        """Where the loads hold a dynamic increment, the default one adds only its scatter, to that of the analysis."""
        scatter = self.case.uncertainty
        if not self.impact_included or "impact" in scatter.model_fields_set:
            return scatter
        both = math.hypot(scatter.analysis_cov, scatter.impact * scatter.impact_cov)
        return scatter.model_copy(update={"impact": 0.0, "analysis_cov": both})


def prepare(case: Case) -> Plan:
    surface = _surface(case)
    dead = case.dead.build() if case.dead else dead_effects(surface) if surface else {}
    if not dead:
        raise InputError("this key is missing", "Give the dead moment, or a beam or girder bridge", key="dead")
    sign = -1 if sum(dead.values()) < 0 else 1
    dead = {stage: sign * moment for stage, moment in dead.items()}
    warnings = [*surface.warnings, *surface.bridge.warnings((surface.output,), dynamic=False)] if surface else []
    warnings += dead_load_warnings(surface) if surface and not case.dead else []
    codes = {}
    for name in case.codes:
        live = case.design_moments.get(name) or _design_moment(case, surface, name, sign, warnings)
        factored = COMBINATIONS[CODES[name].combination].combine(dead, live, 0.0)[0]
        codes[name] = DesignMoments(live, sum(dead.values()) + live, float(factored))
    periods, site = [years for years in case.periods if years], None
    if case.traffic:
        surface = surface or _needs_bridge("traffic", "Give `classes` with their moments")
        site = prepare_site(case.traffic, surface.bridge, [surface.output], case.seed, case.distribution)
        check_records(site.intake, 2, periods)
    given = _given_classes(case, surface, sign)
    warnings += strength_warnings(case.section) if case.section else []
    if others := [f"design_moments.{name}" for name in case.design_moments if name not in case.codes]:
        warnings.append(not_used(others, "only the moments of `codes` count"))
    _set_aside(case, surface, dead)
    resistance = _resistance(case, sign)
    if resistance is not None and resistance <= 0:
        raise InputError("the section has no bending resistance", "Check its steel and its prestress", key="section")
    plan = Plan(case, sign, dead, codes, resistance, surface, site, given, warnings)
    return replace(plan, turned=_turned(plan))


def _turned(plan: Plan) -> Plan | None:
    """It has a resistance only if there is a section, and the trucks' moments come from the bridge."""
    case, surface, sign = plan.case, plan.surface, -plan.sign
    assessed = bool(case.section and not case.unit_moments)
    loads = [name for name in case.codes if name not in case.design_moments]
    if not loads and not case.unit_moments:
        loads = ["aashto"]  # HL-93 fits any span
    against = max((_design_moment(case, surface, name, sign, []) for name in loads), default=0.0)
    if against * (REVERSAL_ROOM if assessed else 1.0) <= sum(plan.dead.values()):
        return None
    dead = {stage: -moment for stage, moment in plan.dead.items()}
    turned = replace(plan, sign=sign, dead=dead, codes={}, resistance=None, given=[])
    if not assessed:
        return turned
    # Tendons on the compressed face can leave less than no resistance. What is lacking then acts as a load.
    strength, given = _resistance(case, sign) or 0.0, _given_classes(case, surface, sign)
    return replace(turned, dead=dead | {"prestress": max(-strength, 0.0)}, resistance=max(strength, 1.0), given=given)


def _given_classes(case: Case, surface: InfluenceSurface | None, sign: int) -> list[ClassMoment]:
    tables, periods = case.classes or [], [years for years in case.periods if years]
    units = case.unit_moments or [_unit_moment(case, surface, index, table, sign) for index, table in enumerate(tables)]
    return list(map(_given_class, given_tails(tables, periods), tables, units))


def _set_aside(case: Case, surface: InfluenceSurface | None, dead: dict[str, float]) -> None:
    if case.unit_moments and all(name in case.design_moments for name in case.codes):
        idle = ("distribution", "distribution_factor", *(("bridge", "output") if case.dead else ()))
        case.set_aside(*idle, because="the moments are typed in")
    elif surface and surface.bridge.edges is None:
        case.set_aside("distribution", because="there is no deck to share the load")
    if not dead.get("pavement"):
        case.uncertainty.set_aside("pavement_bias", "pavement_cov", because="the dead moment has no `pavement`")
    if not case.uncertainty.impact:
        case.uncertainty.set_aside("impact_cov", because="there is no dynamic increment")
    if case.section:
        for table in (case.section, case.section.slab or case.section):
            table.set_aside("E", because="the ultimate moment does not depend on the concrete's modulus")
        case.section.set_aside("aggregate", because="the ultimate moment does not depend on the concrete's modulus")
        case.section.set_aside("stirrups", because="this study assesses bending alone")


def class_moments(plans: list[Plan], run: BatchMap) -> list[list[ClassMoment]]:
    """For each sense of bending, from one pass of the traffic."""
    if (site := plans[0].site) is None:
        return [plan.given for plan in plans]
    peaks = event_peaks(site, run)
    return [_recorded_classes(plan, site, *peaks) for plan in plans]


def _recorded_classes(plan: Plan, site: Site, highs: Floats, lows: Floats, categories: Ints) -> list[ClassMoment]:
    """Today's moments take the best of three simple shapes. The extrapolated ones are normal, as their lines are."""
    peaks = plan.case.distribution_factor * (highs[0] if plan.sign > 0 else -lows[0])
    if not peaks.any():
        raise InputError(
            "no truck adds to the dead moment here", "Check the place and the sign of `dead`", key="output"
        )
    tails, periods = tails_by_class(peaks, categories, site.intake, plan.case.tail), [y for y in plan.case.periods if y]
    largest = extrapolate_records(tails, periods, plan.case.seed).by_class if periods else np.empty((len(tails), 0))
    classes = []
    for tail, moments in zip(tails, largest.tolist(), strict=True):
        assert tail.records is not None
        today: Distribution = Constant(float(tail.records.mean()))
        if tail.records.std() > 1e-6 * today.mean:
            today = rank_fits(tail.records, ("normal", "lognormal", "gumbel"), "moments")[0].distribution
        classes.append(ClassMoment(tail, today, Normal(0, 1), extrapolated=dict(zip(periods, moments, strict=True))))
    return classes


def _surface(case: Case) -> InfluenceSurface | None:
    if not case.bridge or not case.output:
        return None
    bridge, output = build_bridge(case.bridge), case.output.named("moment")
    with under_key("output"):
        bridge.check_output(output)
    if bridge.edges and case.distribution_factor != 1:
        raise InputError("a deck shares the load among its girders itself", "Remove it", key="distribution_factor")
    return influence_surface(bridge, output, case.distribution)


def _needs_bridge(key: str, instead: str) -> NoReturn:
    raise InputError(
        "there is no bridge to take this moment from", f"{instead}, or give `bridge` and `output`", key=key
    )


def _design_moment(
    case: Case, surface: InfluenceSurface | None, name: CodeName, sign: int, warnings: list[str]
) -> float:
    surface = surface or _needs_bridge(f"design_moments.{name}", f"Type it in, or take {name} out of `codes`")
    with under_key("codes"):
        load = DesignLoad.model_validate({"model": load_model(CODES[name].load)}).build(surface.bridge)
        effect = design_effect(load, surface)
    warnings.extend(effect.warnings)
    return max(sign * case.distribution_factor * moment for moment in (effect.min, effect.max))


def _unit_moment(case: Case, surface: InfluenceSurface | None, index: int, table: TruckClass, sign: int) -> float:
    """The truck goes where it is worst, along and across the roadway and in either heading."""
    surface = surface or _needs_bridge("unit_moments", "Type them in")
    if table.loads is None:
        raise InputError("this key is missing", "Give the axles, or `unit_moments`", key=f"classes[{index}].loads")
    curbs, inset = surface.bridge.curbs or surface.bridge.edges, TRACK / 2 + CURB_CLEARANCE
    centers = [0.0]
    if surface.bridge.edges and curbs:
        reach = max((curbs[1] - curbs[0]) / 2 - inset, 0.0)
        centers = (sum(curbs) / 2 + np.linspace(-reach, reach, _POSITIONS)).tolist()
    loads, offsets = np.array(table.loads) / sum(table.loads), np.cumsum([0.0, *table.spacings])
    lines = [surface.axle_line(y, TRACK) * float(sign) for y in centers]
    moment = max(train_peaks(line, loads, offsets, backward).max for line in lines for backward in (False, True))
    if moment < 1e-9:
        raise InputError(
            "no truck adds to the dead moment here", "Check the place and the sign of `dead`", key="output"
        )
    return case.distribution_factor * moment


def _given_class(tail: Tail, table: TruckClass, unit: float) -> ClassMoment:
    weight = table.weight.build()
    line = TailLine(unit * tail.line.mean, unit * tail.line.std)
    today = Rescaled(weight, unit * weight.mean, unit * weight.std) if weight.std else Constant(unit * weight.mean)
    return ClassMoment(replace(tail, line=line), today, weight if weight.std else Normal(0, 1), unit)


def _resistance(case: Case, sign: int) -> float | None:
    if case.section is None:
        return case.resistance.nominal if case.resistance else None
    with under_key("section"):
        section = case.section.build().section()
        compressed = case.section.slab if case.section.slab and sign > 0 else case.section
        return float(
            ultimate_state(section if sign > 0 else section.flipped(), stress_block(compressed.strength)).moment
        )
