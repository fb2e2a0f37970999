"""A girder's bending moment in each period, and its chance of passing a capacity (Oliveira, 2023, section 3.8).

The moment is a normal dead part plus the live part of one truck. The paper draws that truck's class by its share of the
traffic. But over a period the bridge meets the heaviest truck of every class, so the largest of them is given too.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from scipy import special

from vbi.analysis.concrete_girders import REVERSAL_ROOM, Member, by_stage, check_effect
from vbi.analysis.sites import event_peaks, prepare_site
from vbi.analysis.truck_moments import ClassMoment, LoadScatter, WeightClass, dead_moment, recorded_moments, unit_moment
from vbi.arrays import DEFAULT_SEED, Floats, Ints
from vbi.batches import BatchMap, in_turn
from vbi.checks import (
    check_between,
    check_choice,
    check_count,
    check_kind,
    check_list,
    check_not_negative,
    check_positive,
)
from vbi.codes.aashto_lrfd.fatigue import TRUCK_CLEARANCE, TRUCK_LOADS, TRUCK_TRACK
from vbi.codes.combinations import COMBINATIONS, CombinationName
from vbi.concrete.girder import Girder
from vbi.errors import InputError, under_key
from vbi.reliability.assessment import beta_over
from vbi.reliability.composite import Largest, Mixture, Rescaled, quadrature
from vbi.reliability.distributions import Constant, Distribution, Gamma, Normal
from vbi.reliability.families import by_moments
from vbi.reliability.fitting import Fit, rank_fits
from vbi.structure.bridge import Bridge, Output
from vbi.traffic import Traffic
from vbi.traffic.dead_load import dead_effects, dead_load_warnings
from vbi.traffic.design_effects import design_effect
from vbi.traffic.load_models import Lane, LoadModel, Train
from vbi.traffic.surfaces import InfluenceSurface, Method, influence_surface
from vbi.traffic.tails import check_lines, check_records, tails_by_class

HIGHEST_BETA = 10.0  # The integrals reach 12 deviations, which is not enough for more.
_LONGEST_FOR_ONE_TRUCK = 40.0
_HL_93 = LoadModel(  # AASHTO LRFD 3.6.1.2, which fits any span
    "HL-93",
    (Train("design truck", TRUCK_LOADS, (0.0, 4.2672, 8.5344), TRUCK_TRACK),),
    lane_rule="aashto",
    lanes=(Lane(pressure=3064.3),),
    loaded_width=3.048,
    clearance=TRUCK_CLEARANCE,
    relieving_axles=False,
    dynamic_allowance=0.33,
)

Draw = Literal["all classes", "by share"]
CodeName = Literal["nbr", "aashto", "eurocode"]


class Code(NamedTuple):
    title: str
    load: str
    combination: CombinationName


CODES: dict[CodeName, Code] = {
    "nbr": Code("NBR", "tb-450", "nbr-8681"),
    "aashto": Code("AASHTO", "hl-93", "strength-i"),
    "eurocode": Code("Eurocode", "lm1", "eurocode"),
}


@dataclass(frozen=True)
class BendingResistance:
    """A girder's own lognormal resistance. Its `bias` and its `cov` include the model's error.

    `nominal` is the ultimate moment in N·m without any partial factor, or the concrete girder that gives it.
    """

    nominal: float | Girder
    _: KW_ONLY
    bias: float
    cov: float

    def __post_init__(self) -> None:
        if not isinstance(self.nominal, Girder):
            check_positive(nominal=self.nominal)
            check_effect("moment", nominal=self.nominal)
        check_between(1e-30, 3, "as a factor", bias=self.bias)
        check_between(0, 1, "as a ratio: 13% is 0.13", cov=self.cov)

    def strength(self, sign: int) -> float:
        if not isinstance(self.nominal, Girder):
            return self.nominal
        return float(Member(self.nominal, {}, "sagging" if sign > 0 else "hogging").ultimate().moment)

    def capacity(self, strength: float) -> "Capacity":
        mean = self.bias * strength
        return Capacity(strength, by_moments("lognormal", mean, self.cov * mean), True)


@dataclass(frozen=True)
class Demand:
    """The sum of a normal dead moment and an independent live one (Eq. 14)."""

    dead: Normal
    live: Distribution

    @cached_property
    def _nodes(self) -> tuple[Floats, Floats]:
        return quadrature(self.live)

    @cached_property
    def moments(self) -> tuple[float, float]:
        mean, std = self.live.moments()
        return self.dead.mean + mean, math.hypot(self.dead.std, std)

    def beta(self, capacity: Distribution) -> float:
        """By integration over the live moment and the capacity, held within ±`HIGHEST_BETA`."""
        live, weights = self._nodes
        capacities, chances = quadrature(capacity, 241) if capacity.std else (np.array([capacity.mean]), np.ones(1))
        margin = self.dead.to_normal(capacities[:, None] - live)
        fails = chances @ special.ndtr(-margin) @ weights
        beta = -special.ndtri(fails) if fails < 0.5 else special.ndtri(chances @ special.ndtr(margin) @ weights)
        return float(np.clip(beta, -HIGHEST_BETA, HIGHEST_BETA))

    def gamma_beta(self, ratios: Floats) -> Floats:
        """Eq. 22 to 24: a gamma variable of this CoV turns the ratio λ, the mean over a fixed capacity, into β."""
        mean, std = self.moments
        return Gamma.from_moments(1, std / mean).to_normal(1 / ratios)

    def sample(self, generator: np.random.Generator, count: int) -> Floats:
        return self.dead.sample(generator, count) + self.live.sample(generator, count)


@dataclass(frozen=True)
class Capacity:
    """What the moment is held against. An `ultimate` one is a strength, which has a target and may decay."""

    nominal: float
    distribution: Distribution
    ultimate: bool

    def after_loss(self, share: float) -> Distribution:
        mean, std = ((1 - share) * moment for moment in self.distribution.moments())
        return Rescaled(self.distribution, mean, std) if std else Constant(mean)


@dataclass(frozen=True)
class Indices:
    """One model of one period.

    `ratio` is λ, the mean moment over each nominal capacity (Eq. 21). `exceedance` is the live moment's chance of
    passing each code's.
    """

    demand: Demand = field(repr=False)
    beta: dict[str, float]
    beta_after_loss: dict[str, list[float]]
    ratio: dict[str, float]
    exceedance: dict[str, float]

    @property
    def beta_gain(self) -> dict[str, float]:
        """What each code's load factors add to β."""
        return {code: self.beta[f"{code}_factored"] - self.beta[code] for code in self.exceedance}


@dataclass(frozen=True)
class Period:
    """Today has no `all_classes`, since it is one truck and no span of time. The fits are of the `drawn` model.

    `beta_reversed` is against the girder's own resistance in the other sense of bending, if that was assessed.
    """

    years: float
    target: float
    by_share: Indices
    all_classes: Indices | None
    drawn: Indices = field(repr=False)
    fits: list[Fit] = field(repr=False)
    histogram: tuple[Floats, Floats] = field(repr=False)
    beta_reversed: float | None

    @property
    def governing(self) -> Indices:
        return self.all_classes or self.by_share


@dataclass(frozen=True)
class TrafficReliability:
    """Each of `periods` holds β against each of the `girder`'s capacities.

    If the live load `reverses` the moment and no period has a `beta_reversed`, the other sense could not be assessed.
    """

    girder: "GirderUnderTraffic" = field(repr=False)
    periods: Sequence[Period]
    classes: Sequence[ClassMoment] = field(repr=False)
    uncertainty: LoadScatter
    reverses: bool

    def lowest_beta(self, period: Period) -> float:
        reversed_ = math.inf if period.beta_reversed is None else period.beta_reversed
        return min(reversed_, *(period.governing.beta[key] for key in self.girder.judged))

    @property
    def deciding(self) -> Period:
        """The longest period, unless it meets its target where a shorter one does not. Today has no target."""

        def margin(period: Period) -> float:
            return self.lowest_beta(period) - period.target

        longest = self.periods[-1]
        worst = min((period for period in self.periods if period.years), key=margin, default=longest)
        return worst if margin(worst) < 0 <= margin(longest) else longest

    @property
    def beta(self) -> float:
        """The lowest of the deciding period, in either sense."""
        return self.lowest_beta(self.deciding)


class GirderUnderTraffic:
    """The question of `assess_under_traffic`, checked and ready to solve.

    The `dead` moments, the `design_moments` and the `capacities` are sizes in N·m, in the `sense` of the dead moment,
    whose `sign` is −1 for hogging. `warnings` are those of the bridge and its loads.

    The codes' loads tell whether the moment may reverse; without any, HL-93's truck and lane load do.
    """

    def __init__(
        self,
        trucks: Sequence[WeightClass] | Traffic,
        dead: float | Mapping[str, float] | None,
        resistance: BendingResistance | None,
        codes: Mapping[CodeName, float | LoadModel],
        bridge: Bridge | None,
        output: Output | None,
        distribution: Method,
        distribution_factor: float,
        periods: Sequence[float],
        seed: int,
    ) -> None:
        check_between(0, 10_000, "years", periods=periods)
        if not len(periods) or list(periods) != sorted(set(periods)):
            raise InputError(
                "the periods do not rise", "List each once, from the shortest to the longest", key="periods"
            )
        if not codes and not resistance:
            raise InputError(
                "there is nothing to compare the load with", "Name a code, or give a `resistance`", key="codes"
            )
        if resistance:
            check_kind(BendingResistance, resistance=resistance)
        self.periods, self.later, self.seed = list(periods), [years for years in periods if years], seed
        self.resistance, self.share = resistance, distribution_factor
        self.surface = surface = _surface(bridge, output, distribution, distribution_factor)
        stages = by_stage(dead, "permanent.moment") if dead is not None else dead_effects(surface) if surface else {}
        if not stages:
            remedy = "Give the dead moment, or a beam or girder bridge"
            raise InputError("this key is missing", remedy, key="permanent.moment")
        self.sign = -1 if sum(stages.values()) < 0 else 1
        self.dead = {stage: self.sign * moment for stage, moment in stages.items()}
        self.warnings = (
            [*surface.warnings, *surface.bridge.warnings((surface.output,), dynamic=False)] if surface else []
        )
        self.warnings += dead_load_warnings(surface) if surface and dead is None else []
        self.design_moments = {name: self._design_moment(name, load) for name, load in codes.items()}
        self.trucks, self.site = () if isinstance(trucks, Traffic) else trucks, None
        if isinstance(trucks, Traffic):
            if trucks.impact is not None:
                raise InputError("the dynamics would count twice", "Use `uncertainty.impact`", key="traffic.impact")
            surface = self._on_bridge("traffic", "Give `classes` with their moments")
            self.site = prepare_site(surface.bridge, [surface.output], trucks, distribution=distribution, seed=seed)
            check_records(self.site.intake, 2, self.later)
        else:
            check_list(WeightClass, trucks=trucks)
            check_lines([each.tail for each in trucks], self.later)
        self.typed = any(each.unit_moment for each in self.trucks)
        self.probes = [load for load in codes.values() if isinstance(load, LoadModel)]
        self.probes = self.probes or ([] if self.typed else [_HL_93])
        self.weight_classes = self._weight_classes(self.sign)
        if len(self.weight_classes) < len(self.trucks):
            raise _nothing_adds()
        self.capacities = self._capacities()

    @property
    def sense(self) -> str:
        return "sagging" if self.sign > 0 else "hogging"

    @property
    def judged(self) -> list[str]:
        """The capacities on which the answer rests."""
        return ["resistance"] if self.resistance else [f"{name}_factored" for name in self.design_moments]

    @property
    def never_abreast(self) -> bool:
        """Whether no trucks stand side by side in the traffic."""
        return bool(self.site and (len(self.site.census.lanes) == 1 or self.site.arrangement == "alone"))

    @property
    def several_would_fit(self) -> bool:
        """Whether each truck crosses alone on a bridge that is long enough for more."""
        return bool(not self.site and self.surface and self.surface.bridge.length > _LONGEST_FOR_ONE_TRUCK)

    def solve(
        self,
        map: BatchMap,
        lane_moment: float,
        uncertainty: LoadScatter,
        annual_target_beta: float,
        capacity_losses: Sequence[float],
        draw: Draw,
        samples: int,
        tail: float,
    ) -> TrafficReliability:
        check_not_negative(lane_moment=lane_moment)
        check_effect("moment", lane_moment=lane_moment)
        check_between(0, 8, annual_target_beta=annual_target_beta)
        check_between(0, 1 - 1e-12, "as a ratio: 5% is 0.05", capacity_losses=capacity_losses)
        check_between(1e-30, 1, "as a ratio: 2% is 0.02", tail=tail)
        check_choice(get_args(Draw), draw=draw)
        check_count(1000, samples=samples)
        site, scatter = self.site, uncertainty.settled(bool(self.site and self.site.traffic.includes_impact))
        peaks = event_peaks(site, map) if site else None
        if not (classes := self._classes(self.sign, peaks, tail)):
            raise _nothing_adds()
        reverses, reversed_betas = self._reversed(peaks, tail, lane_moment, scatter)
        dead, periods = dead_moment(self.dead, scatter), []
        for years in self.periods:
            live = [each.live(years, lane_moment, scatter) for each in classes]
            papers = self._outcome(Demand(dead, _by_share(classes, live)), capacity_losses)
            sounder = self._outcome(Demand(dead, Largest(tuple(live))), capacity_losses) if years else None
            drawn = sounder if sounder and draw == "all classes" else papers
            moments = drawn.demand.sample(np.random.default_rng(self.seed), samples)
            density, edges = np.histogram(moments, 60, tuple(np.quantile(moments, [1e-4, 1 - 1e-4])), density=True)
            target, fits = beta_over(annual_target_beta, years or 1), rank_fits(moments)
            periods.append(
                Period(years, target, papers, sounder, drawn, fits, (edges, density), reversed_betas.get(years))
            )
        return TrafficReliability(self, periods, classes, scatter, reverses)

    def _on_bridge(self, key: str, instead: str) -> InfluenceSurface:
        if self.surface is None:
            problem = "there is no bridge to take this moment from"
            raise InputError(problem, f"{instead}, or give `bridge` and `output`", key=key)
        return self.surface

    def _design_moment(self, name: CodeName, load: float | LoadModel) -> float:
        check_choice(CODES, codes=name)
        if not isinstance(load, LoadModel):
            check_positive(codes=load)
            check_effect("moment", codes=load)
            return load
        surface = self._on_bridge(f"design_moments.{name}", f"Type it in, or take {name} out of `codes`")
        with under_key("codes"):
            effect = design_effect(load, surface)
        self.warnings += effect.warnings
        return self.share * (effect.max if self.sign > 0 else -effect.min)

    def _capacities(self) -> dict[str, Capacity]:
        found = {}
        if self.resistance:
            if (strength := self.resistance.strength(self.sign)) <= 0:
                remedy = "Check its steel and its prestress"
                raise InputError("the section has no bending resistance", remedy, key="section")
            found["resistance"] = self.resistance.capacity(strength)
        for name, live in self.design_moments.items():
            factored = float(COMBINATIONS[CODES[name].combination].combine(self.dead, live, 0.0)[0])
            characteristic = sum(self.dead.values()) + live
            found[f"{name}_factored"] = Capacity(factored, Constant(factored), True)
            found[name] = Capacity(characteristic, Constant(characteristic), False)
        return found

    def _outcome(self, demand: Demand, losses: Sequence[float]) -> Indices:
        ultimate = {key: each for key, each in self.capacities.items() if each.ultimate}
        return Indices(
            demand,
            {key: demand.beta(each.distribution) for key, each in self.capacities.items()},
            {key: [demand.beta(each.after_loss(loss)) for loss in losses] for key, each in ultimate.items()},
            {key: demand.moments[0] / each.nominal for key, each in self.capacities.items()},
            {name: float(demand.live.sf(live)) for name, live in self.design_moments.items()},
        )

    def _reversed(
        self, peaks: tuple[Floats, Floats, Ints] | None, tail: float, lane_moment: float, scatter: LoadScatter
    ) -> tuple[bool, dict[float, float]]:
        """Whether the moment may reverse, and β by period if a section and the bridge's moments give it."""
        sign, surface = -self.sign, self.surface
        if surface is None or not self.probes:
            return False, {}
        has_section = self.resistance and isinstance(self.resistance.nominal, Girder)
        own = self.resistance if has_section and not self.typed else None
        effects = [design_effect(load, surface) for load in self.probes]
        against = max(self.share * (effect.max if sign > 0 else -effect.min) for effect in effects)
        if against * (REVERSAL_ROOM if own else 1.0) <= sum(self.dead.values()):
            return False, {}
        if own is None or not (classes := self._classes(sign, peaks, tail)):
            return True, {}
        # Tendons on the compressed face can leave less than no resistance. What is lacking then acts as a load.
        strength, betas = own.strength(sign), {}
        stages = {stage: -moment for stage, moment in self.dead.items()} | {"prestress": max(-strength, 0.0)}
        for years in self.periods:
            live = [each.live(years, lane_moment, scatter) for each in classes]
            demand = Demand(dead_moment(stages, scatter), Largest(tuple(live)) if years else _by_share(classes, live))
            betas[years] = demand.beta(own.capacity(max(strength, 1.0)).distribution)
        return True, betas

    def _classes(self, sign: int, peaks: tuple[Floats, Floats, Ints] | None, share: float) -> list[ClassMoment]:
        if self.site is None or peaks is None:
            return self.weight_classes if sign == self.sign else self._weight_classes(sign)
        highs, lows, categories = peaks
        if not (moments := self.share * (highs[0] if sign > 0 else -lows[0])).any():
            return []
        return recorded_moments(tails_by_class(moments, categories, self.site.intake, share), self.later, self.seed)

    def _weight_classes(self, sign: int) -> list[ClassMoment]:
        """Those that cause a moment of this sign."""
        units = [each.unit_moment or self._unit_moment(index, each, sign) for index, each in enumerate(self.trucks)]
        return [each.moment(unit) for each, unit in zip(self.trucks, units, strict=True) if unit]

    def _unit_moment(self, index: int, truck: WeightClass, sign: int) -> float:
        surface = self._on_bridge("unit_moments", "Type them in")
        if truck.loads is None:
            raise InputError("this key is missing", "Give the axles, or `unit_moments`", key=f"classes[{index}].loads")
        return self.share * unit_moment(surface, truck.loads, truck.spacings, sign)


def _surface(
    bridge: Bridge | None, output: Output | None, distribution: Method, share: float
) -> InfluenceSurface | None:
    check_between(1e-30, 10, distribution_factor=share)
    if share != 1 and bridge is None:
        raise InputError("typed moments are already the girder's own", "Remove it", key="distribution_factor")
    if bridge is None and output is None:
        return None
    if bridge is None or output is None:
        raise InputError(
            "this key is missing", "Give `bridge` and `output` together", key="output" if bridge else "bridge"
        )
    if output.effect != "moment":
        raise InputError("this study assesses bending", 'Set it to "moment"', key="output.effect")
    with under_key("output"):
        bridge.check_output(output)
    if bridge.edges and share != 1:
        raise InputError("a deck shares the load among its girders itself", "Remove it", key="distribution_factor")
    return influence_surface(bridge, output, distribution)


def _nothing_adds() -> InputError:
    remedy = "Check the place and the sign of the permanent moment"
    return InputError("no truck adds to the dead moment here", remedy, key="output")


def _by_share(classes: Sequence[ClassMoment], live: Sequence[Distribution]) -> Distribution:
    total = sum(each.tail.per_year for each in classes)
    return Mixture(tuple(live), tuple(each.tail.per_year / total for each in classes))


def assess_under_traffic(
    trucks: Sequence[WeightClass] | Traffic,
    *,
    bridge: Bridge | None = None,
    output: Output | None = None,
    permanent: float | Mapping[str, float] | None = None,
    resistance: BendingResistance | None = None,
    codes: Mapping[CodeName, float | LoadModel] | None = None,
    periods: Sequence[float] = (0, 15, 50, 75),
    distribution: Method = "deck",
    distribution_factor: float = 1.0,
    lane_moment: float = 0.0,
    uncertainty: LoadScatter | None = None,
    annual_target_beta: float = 4.7,
    capacity_losses: Sequence[float] = (0.025, 0.05, 0.075),
    draw: Draw = "all classes",
    samples: int = 100_000,
    tail: float = 0.02,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> TrafficReliability:
    """β of a girder in bending over each of `periods`, in years, where zero stands for one truck of today.

    The moment is held against the girder's own `resistance`, and against `codes`: for "nbr", "aashto" or "eurocode",
    its load model, or the size of its live moment with the dynamic allowance. `permanent` is the dead moment, whole or
    by stage, and `lane_moment` that of the traffic around each truck. Moments are in N·m. Those that are not given
    come from the `output` of the `bridge`, and on a beam the girder takes the `distribution_factor` of each live one.
    `tail` is the share of a traffic's moments that are extrapolated. `draw` and `samples` shape only the histograms.
    """
    girder = GirderUnderTraffic(
        trucks, permanent, resistance, codes or {}, bridge, output, distribution, distribution_factor, periods, seed
    )
    return girder.solve(
        map, lane_moment, uncertainty or LoadScatter(), annual_target_beta, capacity_losses, draw, samples, tail
    )
