"""What fatigue damage does one passage do on each road class: of one truck, or of a site's trucks?"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vbi.analysis.concrete_girders import Component, Member, components, papers_curves
from vbi.analysis.fleets import Fleet, FleetRun, prepare_fleet, solve_fleet
from vbi.analysis.sites import Site, prepare_site
from vbi.arrays import DEFAULT_SEED, Floats, Ints
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between, check_choice, check_count, check_kind, check_not_negative, check_positive
from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.codes.sn_curves import MINER_LIMITS
from vbi.dynamics.crossing import Crossing
from vbi.dynamics.ensemble import EnsemblePlan, check_speeds, plan_ensemble, run_ensemble, sample_crossing
from vbi.dynamics.passages import Passages
from vbi.dynamics.planning import Plan, check_crossings
from vbi.dynamics.settings import AUTOMATIC, Settings
from vbi.dynamics.springing import on_springs
from vbi.dynamics.trips import unmet_bumps
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve
from vbi.fatigue.detail import Detail
from vbi.growth import DAYS_A_YEAR
from vbi.reliability.extremes import Weibull
from vbi.renewal.accrual import ClassDamage
from vbi.renewal.gauges import DAMAGE, LARGEST_EXPONENT, Gauge, GaugeSums, StressCycles
from vbi.renewal.girders import HotSpot
from vbi.renewal.jackknife import MOST_GROUPS, Events, from_a_fleet, from_one_truck, neyman_profiles
from vbi.renewal.service import CLASSES
from vbi.road.bumps import UnmetBump
from vbi.road.deterioration import FEWEST_ESALS, equivalent_axles
from vbi.road.spectrum import CLASS_LEVELS, DENG_CLASSES
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.traffic import FleetSettings, Traffic
from vbi.traffic.aashto_fatigue import aashto_checks
from vbi.traffic.surfaces import influence_surface
from vbi.vehicles.vehicle import Vehicle

if TYPE_CHECKING:
    from vbi.analysis.renewals import Renewals

USUAL_PROFILES, USUAL_SAMPLE, MOST_CROSSINGS = 20, 2000, 200_000
LARGEST_COV = 10
_FIRST_CROSSINGS = 200  # on each class, in a search for precision: fewer misjudge a heavy tail
_SPARE, _FASTEST_GROWTH = 1.2, 6.0
_EVENTS_ON_A_PROFILE = 8
_DYNAMIC_ROOM = 1.3  # over the static peak, for a concrete girder's stresses
_NO_BUMPS = Road()

AnyDetail = SNCurve | Detail | Member


@dataclass(frozen=True, eq=False)
class PassageDamage:
    """The damage of one passage at each detail, on the five road classes from very good to very poor.

    `damage[name]` is one detail's: its `mean`, `cov` and sampling error. A simulation also gives each detail's
    `cycles`, its number of `crossings`, the share of those on each class in which a wheel lifted, and the `precision`
    that it reached if one was asked for. `reinforcement` holds a concrete girder's steels, with any overstress.

    A site's trucks bring their count a day, their yearly `growth`, and the standard axles a year in the lane that
    wears fastest, for a `Pavement`. Their `fleet` tells which records kept their static effect.
    """

    hot_spots: tuple[HotSpot, ...]
    cycles: Mapping[str, StressCycles] = field(default_factory=dict, repr=False)
    crossings: int = 0
    lift_off_share: Floats | None = None
    precision: float | None = None
    reinforcement: Mapping[str, Component] = field(default_factory=dict, repr=False)
    unmet_bumps: tuple[UnmetBump, ...] = ()
    warnings: tuple[str, ...] = ()
    trucks_per_day: float | None = None
    growth: float | None = None
    esals_per_year: float | None = None
    fleet: Fleet | None = field(default=None, repr=False)

    def __getitem__(self, name: str) -> ClassDamage:
        return {spot.name: spot.damage for spot in self.hot_spots}[name]

    @classmethod
    def from_table(
        cls,
        detail: SNCurve | Detail,
        mean: ArrayLike,
        cov: ArrayLike,
        *,
        profile_cov: ArrayLike | None = None,
        exponent: float | None = None,
        name: str = "the detail",
    ) -> "PassageDamage":
        """From five numbers each, very good first: the `mean` damage, and its `cov` from passage to passage.

        The damage is Σ n·Δσ^m in MPa^m, or the Miner damage where the S-N curve has several slopes. The averaged
        scatter needs `profile_cov`, the part of each `cov` that is the profile's. `exponent` is the power of the stress
        by which the damage grows; by default, a cautious guess.
        """
        gauge = Gauge(name, _with_scatter(detail, "detail"))
        columns = {"mean": mean, "cov": cov, "profile_cov": cov if profile_cov is None else profile_cov}
        check_not_negative(**columns)
        check_between(0, LARGEST_COV, "as a ratio: 30% is 0.3", cov=cov, profile_cov=profile_cov)
        check_between(1, LARGEST_EXPONENT, "as a power of the stress", exponent=exponent)
        for key, values in columns.items():
            if np.shape(values) != (CLASSES,):
                raise InputError("this is not five numbers", f"Give one each for {', '.join(DENG_CLASSES)}", key=key)
        means, covs, profile_covs = (np.array(values, dtype=float) for values in columns.values())
        if means.any() and gauge.detail.one_slope == (means.max() < 1e-2):
            wanted = f"Σ n·Δσ^m in MPa^{gauge.detail.slope:g}" if gauge.detail.one_slope else "the Miner damage Σ n/N"
            problem = f"a damage of {means.max():g} a passage is not plausible"
            raise InputError(problem, f"With this S-N curve, give {wanted}", key="mean")
        power = exponent or gauge.cautious_exponent(means)
        damage = ClassDamage(means, covs, profile_covs, power, profile_unknown=profile_cov is None)
        return cls((HotSpot(name, gauge.detail, damage),))


RenewalPlanner = Callable[[PassageDamage], "Renewals"]


def simulate_damage(
    bridge: Bridge,
    trucks: Vehicle | Traffic,
    outputs: Sequence[Output],
    details: AnyDetail | Sequence[AnyDetail],
    *,
    speeds: Sequence[float] | None = None,
    profiles: int | None = None,
    y: float | None = None,
    approach: float | None = None,
    precision: float | None = None,
    precision_of: RenewalPlanner | None = None,
    max_crossings: int = MOST_CROSSINGS,
    fleet: FleetSettings | None = None,
    road: Road = _NO_BUMPS,
    reinforcement: Mapping[str, SNCurve | Detail] | None = None,
    settings: Settings = AUTOMATIC,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> PassageDamage:
    """The damage of one passage on each road class, with its sampling error.

    `details` is one for all `outputs`, or one for each. A stress takes an S-N curve, which gets the usual scatter, or a
    `Detail`. A moment or a shear takes a concrete `Member`, whose "tendons", "bars" and "stirrups" have their median
    curves unless `reinforcement` names others. `road` gives what the classes share: bumps, band and contact length.

    One `Vehicle` crosses at each of `speeds` in m/s on 20 `profiles`, with its center line at `y` m, after an
    `approach` in m. With `precision`, crossings are added up to `max_crossings`, until half the 95% confidence interval
    is that share of each class's mean; or of the interval, if `precision_of` is a function that plans the renewals.

    A site's `Traffic` crosses as sprung trucks in its own lanes and at its own speeds, sampled as `fleet` says.
    """
    steels = reinforcement or {}
    for name in steels:
        check_choice(MINER_LIMITS, reinforcement=name)
    girders = Details(details, lambda part: steel_detail(part, steels.get(part.name)))
    if isinstance(trucks, Traffic):
        own = {"speeds": speeds, "profiles": profiles, "y": y, "approach": approach, "precision": precision}
        for key in (key for key, value in (own | {"precision_of": precision_of}).items() if value is not None):
            raise InputError("this is for one vehicle", "Set a site's trucks with its Traffic and `fleet`", key=key)
        site = SiteTrucks(bridge, trucks, outputs, girders, road, fleet or FleetSettings(), settings, seed)
        return site.damage(site.cross(map))
    check_kind(Vehicle, trucks=trucks)
    if fleet:
        raise InputError("this is for a site's trucks", "Leave it out, or give a Traffic", key="fleet")
    if speeds is None:
        raise InputError("one vehicle needs a list of speeds", "Give them in m/s, as in [20, 25]", key="speeds")
    check_speeds(speeds)
    if precision_of and not precision:
        raise InputError("this goes with a `precision`", "Give one, such as 0.01", key="precision_of")
    ensemble = Ensemble(tuple(speeds), profiles, y or 0.0, approach, precision, max_crossings)
    return OneTruck(bridge, trucks, outputs, girders, road, ensemble, settings, seed).solve(map, precision_of)


def steel_detail(part: Component, given: SNCurve | Detail | None) -> Detail:
    """A median curve is reduced for thick bars, and has the paper's Miner limit unless a `Detail` gives a scatter."""
    if given is None:
        return median_detail(part.name, part.curve)
    detail = _with_scatter(given, f"reinforcement.{part.name}")
    if not (detail.curve and (papers := papers_curves(part.member.section, part.name, detail.curve))):
        return detail
    return replace(detail, curve=papers[0]) if isinstance(given, Detail) else median_detail(part.name, papers[0])


def median_detail(steel: str, curve: SNCurve) -> Detail:
    """A median curve's Miner limit holds all the scatter. Its lowest branch's is the widest, and the usual one."""
    return Detail(curve.slope, curve.cutoff, curve, miner_sum=Weibull.from_moments(*MINER_LIMITS[steel][-1]))


def _with_scatter(detail: object, key: str) -> Detail:
    if isinstance(detail, SNCurve):
        return Detail.of(detail)
    if not (isinstance(detail, Detail) and detail.curve):
        raise InputError("a reliability needs the detail's S-N curve", 'Give one, such as category_curve("B")', key=key)
    return detail.with_scatter()


@dataclass(frozen=True)
class Details:
    """What may crack at the outputs, and which detail each of a concrete girder's steels is."""

    at_outputs: AnyDetail | Sequence[AnyDetail]
    of_steel: Callable[[Component], Detail]

    def gauges(self, outputs: Sequence[Output], peaks: Sequence[float]) -> tuple[list[Gauge], dict[str, Component]]:
        """`peaks` is each output's larger static extreme, with its sign. The steels come by their gauges' names."""
        details = self.at_outputs if isinstance(self.at_outputs, list | tuple) else [self.at_outputs] * len(outputs)
        if len(details) != len(outputs):
            raise InputError(f"there are {len(details)}", "Give one detail, or one for each output", key="details")
        gauges, steels = list[Gauge](), dict[str, Component]()
        for index, (output, detail, peak) in enumerate(zip(outputs, details, peaks, strict=True)):
            key = f"outputs[{index}]"
            if output.effect == "stress":
                gauges.append(Gauge(output.name, _with_scatter(detail, "details"), index))
            elif output.effect in ("moment", "shear") and isinstance(detail, Member):
                with under_key(key):
                    parts = components(detail, output.effect, _DYNAMIC_ROOM * peak)
                for slot, part in enumerate(parts):
                    steels[name := f"{output.name} {part.name}"] = part
                    gauges.append(Gauge(name, self.of_steel(part), index, slot, part.ranges))
            else:
                remedy = 'Use "stress"; or "moment" or "shear" with a concrete Member'
                raise InputError(f"a {output.effect} alone has no fatigue life", remedy, key=f"{key}.effect")
            if len({gauge.name for gauge in gauges}) < len(gauges):
                problem = f"{output.name!r} repeats another detail's name"
                raise InputError(problem, "Give each its own", key=f"{key}.name")
        return gauges, steels


@dataclass(frozen=True)
class Ensemble:
    """How one truck crosses; see `simulate_damage`."""

    speeds: tuple[float, ...]
    profiles: int | None
    y: float
    approach: float | None
    precision: float | None = None
    max_crossings: int = MOST_CROSSINGS

    def __post_init__(self) -> None:
        check_count(1, profiles=self.profiles, max_crossings=self.max_crossings, speeds=len(self.speeds))
        check_positive(precision=self.precision)
        check_between(0, 1, "as a ratio: 1% is 0.01", precision=self.precision)
        if self.precision and self.profiles:
            raise InputError("profiles and precision are alternatives", "Keep one of them", key="precision")
        least = CLASSES * self.first_profiles * len(self.speeds)
        if self.precision and least > self.max_crossings:
            raise InputError(f"the search begins with {least} crossings", "Allow more", key="max_crossings")
        check_crossings(self.max_crossings, 1, "max_crossings")
        if least < 2 * CLASSES:
            raise InputError("one crossing has no scatter", "Give more profiles", key="profiles")

    @property
    def first_profiles(self) -> int:
        if self.precision:
            return max(MOST_GROUPS, math.ceil(_FIRST_CROSSINGS / len(self.speeds)))
        return self.profiles or USUAL_PROFILES


class CodeChecks(NamedTuple):
    """AASHTO's Fatigue I and II checks by the detail's name, and the reason if they are all left out."""

    by_detail: dict[str, AashtoChecks]
    left_out: str | None = None


class Simulation:
    """Trucks that are ready to cross each road class, and the gauges that watch them."""

    bridge: Bridge
    plans: Sequence[Plan]
    gauges: list[Gauge]
    busiest_lane_share = 1.0

    def code_checks(self, trucks_in_life: float) -> CodeChecks:
        """Of each detail on an AASHTO category, for this many passages in all the lanes."""
        in_lane, checks = trucks_in_life * self.busiest_lane_share, {}
        try:
            for gauge in self.gauges:
                surface = influence_surface(self.bridge, self.plans[0].outputs[gauge.output])
                if in_lane and (found := aashto_checks(surface, gauge.detail, in_lane)):
                    checks[gauge.name] = found
        except InputError as error:
            return CodeChecks({}, error.problem)
        return CodeChecks(checks)

    @property
    def warnings(self) -> tuple[str, ...]:
        of_solver = (warning for plan in self.plans for warning in plan.warnings)
        return tuple(dict.fromkeys([*self.bridge.warnings(self.plans[0].outputs), *of_solver]))


class OneTruck(Simulation):
    """One truck, ready to cross each class. A second plan is for the present pavement, if a renewal removes a bump."""

    plans: list[EnsemblePlan]

    def __init__(
        self,
        bridge: Bridge,
        vehicle: Vehicle,
        outputs: Sequence[Output],
        details: Details,
        road: Road,
        ensemble: Ensemble,
        settings: Settings,
        seed: int,
    ) -> None:
        check_kind(Bridge, bridge=bridge)
        bridge.check_outputs(outputs)
        with under_key("vehicle"):
            self.vehicle = on_springs(vehicle)
        self.bridge, self.ensemble = bridge, ensemble
        options = ensemble.speeds, ensemble.first_profiles, ensemble.y, ensemble.approach, settings, seed
        self.plans = [plan_ensemble(bridge, self.vehicle, outputs, roads, *options) for roads in _class_roads(road)]
        self.static = self.plans[0].static
        self.gauges, self.steels = details.gauges(outputs, [max(each.max, each.min, key=abs) for each in self.static])

    def solve(self, map: BatchMap, precision_of: RenewalPlanner | None = None) -> PassageDamage:
        asked, found = self.ensemble.precision, list[list[Passages]]()
        profiles = np.full(CLASSES, self.ensemble.first_profiles)
        while True:
            found = self._cross(found, profiles, map)
            damage = self._damage(found)
            if not asked:
                return damage
            by_class = np.max([each for spot in damage.hot_spots if (each := spot.damage.precision) is not None], 0)
            decision = precision_of(damage) if precision_of else None
            reached = (decision.precision or 0.0) if decision else float(by_class.max())
            room = self.ensemble.max_crossings // (len(self.plans) * len(self.ensemble.speeds)) - profiles.sum()
            if reached <= asked or room < CLASSES:
                return replace(damage, precision=reached)
            if decision:
                wanted = _SPARE * neyman_profiles(profiles, decision.margin_by_class, asked / reached)
            else:
                wanted = np.where(by_class > asked, _SPARE * profiles * (by_class / asked) ** 2, 0)
            more = np.clip(wanted, profiles, _FASTEST_GROWTH * profiles) - profiles
            profiles = profiles + np.ceil(more * min(1.0, (room - CLASSES + 1) / (more.sum() + 1))).astype(np.int64)

    def typical_crossing(self, cycles: StressCycles, rank: int, speed: int) -> Crossing:
        """The one whose damage is nearest the mean, on this class and at the speed of this index."""
        damage = cycles.damage[rank][:, speed]
        return sample_crossing(self.plans[0], rank, speed, int(np.argmin(np.abs(damage - damage.mean()))))

    def _cross(self, found: list[list[Passages]], profiles: Ints, map: BatchMap) -> list[list[Passages]]:
        """Add to each plan's passages until each class has this many profiles."""
        done = [len(road.lifted) for road in found[0]] if found else [0] * CLASSES
        more = [range(start, stop) for start, stop in zip(done, profiles, strict=True)]
        label = f"Crossings, up to {int(profiles.sum()) * len(self.ensemble.speeds):,}" if found else "Crossings"
        runs = [
            run_ensemble(plan, GaugeSums(tuple(self.gauges)), map, more, label + suffix)
            for plan, suffix in zip(self.plans, ("", " before the renewal"), strict=False)
        ]
        if not found:
            return runs
        return [[Passages.join(pair) for pair in zip(*each, strict=True)] for each in zip(found, runs, strict=True)]

    def _damage(self, found: list[list[Passages]]) -> PassageDamage:
        spots, cycles = [], {}
        for gauge in self.gauges:
            spots.append(HotSpot(gauge.name, gauge.detail, *(self._by_class(gauge, roads) for roads in found)))
            passage = self.static[gauge.output].cycles
            static = gauge.ranges(passage.low, passage.high)
            cycles[gauge.name] = StressCycles(
                gauge,
                [gauge.sums(road.sums) for road in found[0]],
                [gauge.largest(road.min, road.max) for road in found[0]],
                float(gauge.detail.counting_curve.damage(static).sum()),
                float(static.max(initial=0.0)),
            )
        return PassageDamage(
            tuple(spots),
            cycles,
            crossings=sum(road.lifted.size for roads in found for road in roads),
            lift_off_share=np.array([road.lifted.mean() for road in found[0]]),
            reinforcement=self.steels,
            unmet_bumps=tuple(unmet_bumps(self.plans[-1].roads[0], self.plans[0].events)),
            warnings=(*self.warnings, *self.vehicle.warnings),
        )

    @staticmethod
    def _by_class(gauge: Gauge, roads: Sequence[Passages]) -> ClassDamage:
        sums = [gauge.sums(road.sums) for road in roads]
        exponent = gauge.exponent(np.array([each.mean(axis=(0, 1)) for each in sums]))
        return from_one_truck([each[..., DAMAGE] for each in sums], exponent)


class SiteTrucks(Simulation):
    """A sample of a site's trucks, ready to cross each class. Vehicles up to 3.5 t count as no passage."""

    def __init__(
        self,
        bridge: Bridge,
        traffic: Traffic,
        outputs: Sequence[Output],
        details: Details,
        road: Road,
        fleet: FleetSettings,
        settings: Settings,
        seed: int,
    ) -> None:
        if traffic.impact is not None:
            problem = "here every truck is sprung, since only then does the road matter"
            raise InputError(problem, "Remove it", key="traffic.impact")
        self.bridge, self.site = bridge, prepare_site(bridge, outputs, traffic, sprung=True, seed=seed)
        if not (trucks := self.site.census.trucks):
            raise InputError("no vehicle weighs over 3.5 t, so there are no trucks", "Check the units", key="traffic")
        self.trucks_per_day = self.site.per_year * trucks / DAYS_A_YEAR
        self.busiest_lane_share = max(self.site.census.lane_trucks.values(), default=0) / trucks
        self.esals_per_year = _esals_per_year(self.site)
        roads = [each for classes in _class_roads(road) for each in classes]
        self.fleet = prepare_fleet(self.site, roads, fleet, settings, seed=seed, sample=USUAL_SAMPLE, profiles=_shared)
        self.plans = self.fleet.plans
        peaks = [max(each.max.max(), each.min.min(), key=abs) for each in self.fleet.static]
        self.gauges, self.steels = details.gauges(outputs, peaks)

    def cross(self, map: BatchMap) -> list[FleetRun]:
        """A run on each class; and five more on the present pavement, if a renewal removes a bump."""
        return solve_fleet(self.fleet, GaugeSums(tuple(self.gauges)), map)

    def damage(self, runs: Sequence[FleetRun]) -> PassageDamage:
        first, renewed, spots, cycles = runs[0], runs[:CLASSES], [], {}
        for gauge in self.gauges:
            static = float(gauge.sums(first.static_total)[DAMAGE]) / self.site.census.trucks
            today = self._by_class(gauge, runs[CLASSES:], static) if runs[CLASSES:] else None
            spots.append(HotSpot(gauge.name, gauge.detail, self._by_class(gauge, renewed, static), today))
            cycles[gauge.name] = StressCycles(
                gauge,
                [gauge.sums(run.sums) for run in renewed],
                [gauge.largest(run.min, run.max) for run in renewed],
                static,
                float(gauge.largest(first.static_min, first.static_max).max()),
                first.weights,
            )
        return PassageDamage(
            tuple(spots),
            cycles,
            crossings=self.fleet.crossings * len(runs),
            lift_off_share=np.array([np.average(run.lifted, weights=run.weights) for run in renewed]),
            reinforcement=self.steels,
            unmet_bumps=tuple(self.fleet.unmet_bumps),
            warnings=self.warnings,
            trucks_per_day=self.trucks_per_day,
            growth=self.site.traffic.growth or None,
            esals_per_year=self.esals_per_year,
            fleet=self.fleet,
        )

    def _by_class(self, gauge: Gauge, runs: Sequence[FleetRun], static_mean: float) -> ClassDamage:
        first, sums = runs[0], [gauge.sums(run.sums) for run in runs]
        return from_a_fleet(
            [each[:, DAMAGE] for each in sums],
            gauge.sums(first.static_sums)[:, DAMAGE],
            static_mean,
            Events(first.trucks, first.weights, self.fleet.profile),
            gauge.exponent(np.array([first.weights @ each for each in sums])),
        )


def _class_roads(road: Road) -> list[list[Road]]:
    """The five classes after a renewal; and before it, if today's pavement has bumps that a renewal removes."""
    check_kind(Road, road=road)
    if road.level or road.profile:
        remedy = "Keep only bumps and the like here. Today's IRI goes in existing.iri"
        raise InputError("the pavement's wear sets the roughness, class by class", remedy, key="road")
    today = [road.at_level(CLASS_LEVELS[name], name) for name in DENG_CLASSES]
    renewed = [each.renewed() for each in today]
    return [renewed, today] if any(bump.removed_by_renewal for bump in road.bumps) else [renewed]


def _shared(events: int) -> int:
    """The profiles that a sample of this size shares."""
    return min(events, max(MOST_GROUPS, events // _EVENTS_ON_A_PROFILE))


def _esals_per_year(site: Site) -> float:
    """In the lane that wears fastest, since the whole pavement is renewed at once."""
    by_lane: Counter[int] = Counter()
    for events in site.batches:
        lanes, which = np.unique(events.trucks.lane_key, return_inverse=True)
        esals = np.bincount(which, equivalent_axles(events.trucks.loads).sum(axis=1))
        by_lane.update(dict(zip(lanes.tolist(), esals.tolist(), strict=True)))
    # A few light trucks may add up to less than a Pavement accepts, which wears nothing either way.
    return max(site.per_year * max(by_lane.values()), FEWEST_ESALS)
