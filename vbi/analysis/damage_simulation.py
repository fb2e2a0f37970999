"""What fatigue damage does one passage do on each road: of one truck, or of a site's trucks?"""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vbi.analysis.concrete_girders import Component
from vbi.analysis.damage_swings import EVENTS, damage_swings
from vbi.analysis.fleets import Fleet, FleetRun, prepare_fleet, solve_fleet
from vbi.analysis.linear_control import LinearControl
from vbi.analysis.passage_damage import AnyDetail, Details, PassageDamage, steel_detail
from vbi.analysis.precision import MOST_CROSSINGS, Precision, first_sample, solve_to_precision
from vbi.analysis.sites import Site, prepare_site
from vbi.arrays import DEFAULT_SEED, Floats, Ints
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_choice, check_count, check_kind
from vbi.codes.aashto_lrfd.fatigue import LIMIT_OVER_EFFECTIVE, AashtoChecks
from vbi.codes.sn_curves import MINER_LIMITS
from vbi.dynamics.crossing import Crossing
from vbi.dynamics.ensemble import EnsemblePlan, check_speeds, plan_ensemble, run_ensemble, sample_crossing
from vbi.dynamics.passages import Passages
from vbi.dynamics.planning import Plan
from vbi.dynamics.settings import AUTOMATIC, Settings
from vbi.dynamics.springing import on_springs
from vbi.dynamics.trips import Trip, unmet_bumps
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve
from vbi.fatigue.detail import Detail
from vbi.fatigue.threshold import effective_range, limit_range
from vbi.growth import DAYS_A_YEAR
from vbi.renewal.accrual import ClassDamage, ratio
from vbi.renewal.gauges import DAMAGE, Gauge, GaugeSums, StressCycles
from vbi.renewal.girders import HotSpot
from vbi.renewal.jackknife import MOST_GROUPS, Control, Events, from_a_fleet, from_one_truck, neyman_profiles
from vbi.renewal.joint import Joint
from vbi.renewal.roads import Roads
from vbi.renewal.service import CLASSES
from vbi.road.deterioration import FEWEST_ESALS, equivalent_axles
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.traffic import FleetSettings, Traffic
from vbi.traffic.aashto_fatigue import aashto_checks
from vbi.traffic.sprung import Suspensions
from vbi.traffic.surfaces import influence_surface
from vbi.vehicles.vehicle import Vehicle

if TYPE_CHECKING:
    from vbi.analysis.renewals import Renewals

USUAL_PROFILES, USUAL_SAMPLE = 20, 2000
_FIRST_CROSSINGS = 200  # on each class, in a search for precision: fewer misjudge a heavy tail
_SPARE, _FASTEST_GROWTH = 1.2, 6.0
_EVENTS_ON_A_PROFILE = 8
_NO_BUMPS, _FLUSH = Road(), Joint()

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
    iris: Sequence[float] | None = None,
    joint: Joint = _FLUSH,
    reinforcement: Mapping[str, SNCurve | Detail] | None = None,
    settings: Settings = AUTOMATIC,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> PassageDamage:
    """The damage of one passage on each road class, with its sampling error.

    For `plan_repaving`, give `iris` in m/km, from a new road to somewhat past the limit, and any step at the `joint`.
    A site's steel-sprung trucks then have friction, unless `fleet` is given.

    `details` is one for all `outputs`, or one for each. A stress takes an S-N curve, which gets the usual scatter, or a
    `Detail`. A moment or a shear takes a concrete `Member`, whose "tendons", "bars" and "stirrups" have their median
    curves unless `reinforcement` names others. `road` gives what the classes share: bumps, band and contact length.

    One `Vehicle` crosses at each of `speeds` in m/s on 20 `profiles`, with its center line at `y` m, after an
    `approach` in m. A site's `Traffic` crosses as sprung trucks in its own lanes and at its own speeds, sampled as
    `fleet` says.

    With `precision`, crossings are added up to `max_crossings`, until half the 95% confidence interval is that share
    of each class's mean; or of the interval, if `precision_of` is a function that plans the renewals.
    """
    steels, roads = reinforcement or {}, Roads(road, None if iris is None else tuple(iris), joint)
    for name in steels:
        check_choice(MINER_LIMITS, reinforcement=name)
    girders = Details(details, lambda part: steel_detail(part, steels.get(part.name)))
    asked = Precision.of(precision, max_crossings)
    if precision_of and not asked:
        raise InputError("this goes with a `precision`", "Give one, such as 0.01", key="precision_of")
    if isinstance(trucks, Traffic):
        own = {"speeds": speeds, "profiles": profiles, "y": y, "approach": approach}
        for key in (key for key, value in own.items() if value is not None):
            raise InputError("this is for one vehicle", "Set a site's trucks with its Traffic and `fleet`", key=key)
        fleet = fleet or FleetSettings(suspensions=Suspensions(friction=iris is not None))
        site = SiteTrucks(bridge, trucks, outputs, girders, roads, fleet, settings, seed, asked)
        return site.with_swings(site.solve(map, precision_of)[0], map)
    check_kind(Vehicle, trucks=trucks)
    if fleet:
        raise InputError("this is for a site's trucks", "Leave it out, or give a Traffic", key="fleet")
    if speeds is None:
        raise InputError("one vehicle needs a list of speeds", "Give them in m/s, as in [20, 25]", key="speeds")
    check_speeds(speeds)
    ensemble = Ensemble(tuple(speeds), profiles, y or 0.0, approach, asked)
    truck = OneTruck(bridge, trucks, outputs, girders, roads, ensemble, settings, seed)
    return truck.with_swings(truck.solve(map, precision_of), map)


@dataclass(frozen=True)
class Ensemble:
    """How one truck crosses; see `simulate_damage`."""

    speeds: tuple[float, ...]
    profiles: int | None
    y: float
    approach: float | None
    precision: Precision | None = None

    def __post_init__(self) -> None:
        check_count(1, profiles=self.profiles, speeds=len(self.speeds))
        if self.precision and self.profiles:
            raise InputError("profiles and precision are alternatives", "Keep one of them", key="precision")
        least = CLASSES * self.first_profiles * len(self.speeds)
        if self.precision and least > self.precision.max_crossings:
            raise InputError(f"the search begins with {least} crossings", "Allow more", key="max_crossings")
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


class Simulation(ABC):
    """Trucks that are ready to cross each road, and the gauges that watch them."""

    bridge: Bridge
    roads: Roads
    plans: Sequence[Plan]
    gauges: list[Gauge]
    steels: dict[str, Component]
    seed: int
    precision: Precision | None
    busiest_lane_share = 1.0

    @abstractmethod
    def usual_events(self) -> tuple[list[Sequence[Trip]], Floats]:
        """A few events that stand for all the damage, at the start of their approach, and the weight of each."""

    def _assembled(self, by_set: Sequence[Sequence[ClassDamage]], cycles: Mapping[str, StressCycles]) -> PassageDamage:
        """`by_set` holds each gauge's damage on each of the sets of roads."""
        states = 1 + self.roads.renewal_removes_bumps
        flush, *at_steps = (
            tuple(
                HotSpot(gauge.name, gauge.detail, *damages[first : first + states])
                for gauge, damages in zip(self.gauges, by_set, strict=True)
            )
            for first in range(0, len(by_set[0]), states)
        )
        iris, joint = self.roads.iris, self.roads.joint
        return PassageDamage(flush, cycles, reinforcement=self.steels, iris=iris, joint=joint, at_steps=tuple(at_steps))

    def with_swings(self, damage: PassageDamage, map: BatchMap) -> PassageDamage:
        """On the field basis, add the trial runs that tell what the answer hangs on."""
        if self.roads.iris is None:
            return damage
        swings = damage_swings(
            self.bridge, self.plans[0], *self.usual_events(), self.roads, self.gauges, self.seed, map
        )
        exponents = np.array([spot.damage.exponent for spot in damage.hot_spots])
        return replace(damage, swings={name: factors ** (1 / exponents) for name, factors in swings.items()})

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
    """One truck, with a plan for each set of roads."""

    plans: list[EnsemblePlan]

    def __init__(
        self,
        bridge: Bridge,
        vehicle: Vehicle,
        outputs: Sequence[Output],
        details: Details,
        roads: Roads,
        ensemble: Ensemble,
        settings: Settings,
        seed: int,
    ) -> None:
        check_kind(Bridge, bridge=bridge)
        bridge.check_outputs(outputs)
        with under_key("vehicle"):
            self.vehicle = on_springs(vehicle)
        self.bridge, self.roads, self.ensemble, self.seed = bridge, roads, ensemble, seed
        self.precision = ensemble.precision
        options = ensemble.speeds, ensemble.first_profiles, ensemble.y, ensemble.approach, settings, seed
        plans = (plan_ensemble(bridge, self.vehicle, outputs, each, *options) for each in roads.sets(bridge.length))
        self.plans = [replace(plan, same_profiles=roads.iris is not None) for plan in plans]
        self.static = self.plans[0].static
        self.gauges, self.steels = details.gauges(outputs, [max(each.max, each.min, key=abs) for each in self.static])

    def solve(self, map: BatchMap, precision_of: RenewalPlanner | None = None) -> PassageDamage:
        precision, found = self.precision, list[list[Passages]]()
        count = len(self.roads.names)
        profiles, control = np.full(count, self.ensemble.first_profiles), LinearControl(self.plans, self.gauges)
        while True:
            found = self._cross(found, profiles, map)
            control.catch_up(profiles, map)
            damage = self._damage(found, control)
            if not precision:
                return damage
            asked, by_class = precision.share, _precision_by_class(damage)
            decision = precision_of(damage) if precision_of else None
            reached = (decision.precision or 0.0) if decision else float(by_class.max())
            room = precision.max_crossings // (len(self.plans) * len(self.ensemble.speeds)) - profiles.sum()
            if reached <= asked or room < count:
                return replace(damage, precision=reached)
            if decision:
                wanted = _SPARE * neyman_profiles(profiles, decision.margin_by_class, asked / reached)
            else:
                wanted = np.where(by_class > asked, _SPARE * profiles * (by_class / asked) ** 2, 0)
            if control.take_up(np.maximum(wanted - profiles, 0)):
                continue
            more = np.clip(wanted, profiles, _FASTEST_GROWTH * profiles) - profiles
            profiles = profiles + np.ceil(more * min(1.0, (room - count + 1) / (more.sum() + 1))).astype(np.int64)

    def usual_events(self) -> tuple[list[Sequence[Trip]], Floats]:
        trips = [event.trips[0] for event in self.plans[0].events]
        spread = np.arange(EVENTS) * len(trips) // EVENTS
        return [[replace(trips[index], profile=number)] for number, index in enumerate(spread)], np.ones(EVENTS)

    def typical_crossing(self, cycles: StressCycles, rank: int, speed: int) -> Crossing:
        """The one whose damage is nearest the mean, on this class and at the speed of this index."""
        damage = cycles.damage[rank][:, speed]
        return sample_crossing(self.plans[0], rank, speed, int(np.argmin(np.abs(damage - damage.mean()))))

    def _cross(self, found: list[list[Passages]], profiles: Ints, map: BatchMap) -> list[list[Passages]]:
        """Add to each plan's passages until each class has this many profiles."""
        done = [len(road.lifted) for road in found[0]] if found else [0] * len(profiles)
        more = [range(start, stop) for start, stop in zip(done, profiles, strict=True)]
        if not any(more):
            return found
        label = f"Crossings, up to {int(profiles.sum()) * len(self.ensemble.speeds):,}" if found else "Crossings"
        runs = [run_ensemble(plan, GaugeSums(tuple(self.gauges)), map, more, label) for plan in self.plans]
        if not found:
            return runs
        return [[Passages.join(pair) for pair in zip(*each, strict=True)] for each in zip(found, runs, strict=True)]

    def _damage(self, found: list[list[Passages]], control: LinearControl) -> PassageDamage:
        by_set, cycles, relieved = [], {}, self._relieved
        for index, gauge in enumerate(self.gauges):
            sets = ((roads, control.by_road(plan, index)) for plan, roads in enumerate(found))
            by_set.append([self._by_road(gauge, *each, gauge.name in relieved) for each in sets])
            passage = self.static[gauge.output].cycles
            static = gauge.ranges(passage.low, passage.high)
            cycles[gauge.name] = StressCycles(
                gauge,
                [gauge.sums(road.sums) for road in found[0]],
                [gauge.largest(road.min, road.max) for road in found[0]],
                float(gauge.detail.counting_curve.damage(static).sum()),
                float(static.max(initial=0.0)),
            )
        return replace(
            self._assembled(by_set, cycles),
            heaviest=np.array([_heaviest(each[0], cycles[name]) for name, each in zip(cycles, by_set, strict=True)])
            if relieved
            else None,
            crossings=sum(road.lifted.size for roads in found for road in roads),
            lift_off_share=np.array([road.lifted.mean() for road in found[0]]),
            unmet_bumps=tuple(unmet_bumps(self.roads.shared, self.plans[0].events)),
            warnings=(*self.warnings, *self.vehicle.warnings),
        )

    @cached_property
    def _relieved(self) -> set[str]:
        """The gauges whose threshold counts. One truck is not the heaviest, so none does where Fatigue I fails."""
        if self.roads.iris is None:
            return set()
        failed = {name for name, each in self.code_checks(1.0).by_detail.items() if not each.infinite_life.passes}
        return {gauge.name for gauge in self.gauges if gauge.detail.threshold} - failed

    @staticmethod
    def _by_road(
        gauge: Gauge, roads: Sequence[Passages], controls: Mapping[int, Control], relieved: bool
    ) -> ClassDamage:
        sums = [gauge.sums(road.sums) for road in roads]
        exponent = gauge.exponent(np.array([each.mean(axis=(0, 1)) for each in sums]))
        damage = from_one_truck([each[..., DAMAGE] for each in sums], exponent, controls)
        if not relieved:
            return damage
        ranges = [gauge.largest(road.min, road.max).ravel() for road in roads]
        return replace(damage, limit_range=np.array([limit_range(r, np.ones(len(r)), np.ones(len(r))) for r in ranges]))


def _precision_by_class(damage: PassageDamage) -> Floats:
    """That of the least certain detail. One crossing alone tells nothing of its error."""
    unknown = np.ones(len(damage.hot_spots[0].damage.mean))
    return np.max([unknown if (each := spot.damage.precision) is None else each for spot in damage.hot_spots], 0)


def _heaviest(damage: ClassDamage, cycles: StressCycles) -> float:
    if damage.limit_range is None:
        return 1.0
    return float(ratio(LIMIT_OVER_EFFECTIVE * cycles.mean_range, damage.limit_range).max(initial=1.0))


class SiteTrucks(Simulation):
    """A sample of a site's trucks, ready to cross each road. Vehicles up to 3.5 t count as no passage."""

    def __init__(
        self,
        bridge: Bridge,
        traffic: Traffic,
        outputs: Sequence[Output],
        details: Details,
        roads: Roads,
        fleet: FleetSettings,
        settings: Settings,
        seed: int,
        precision: Precision | None = None,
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
        self.roads, self.seed, every = roads, seed, [road for each in roads.sets(bridge.length) for road in each]
        self.precision, fleet = precision, first_sample(fleet, precision)
        self.fleet = prepare_fleet(self.site, every, fleet, settings, seed=seed, sample=USUAL_SAMPLE, profiles=_shared)
        self.plans = self.fleet.plans
        peaks = [max(each.max.max(), each.min.min(), key=abs) for each in self.fleet.static]
        self.gauges, self.steels = details.gauges(outputs, peaks)

    def solve(self, map: BatchMap, precision_of: RenewalPlanner | None = None) -> tuple[PassageDamage, FleetRun]:
        """The damage, and the run on the smoothest road. With a precision, `fleet` becomes the last sample."""
        if not self.precision:
            return self._solve(map)

        def solve_sample(fleet: Fleet) -> tuple[tuple[PassageDamage, FleetRun], float]:
            self.fleet, self.plans = fleet, fleet.plans
            damage, first = self._solve(map)
            reached = precision_of(damage).precision if precision_of else None
            return (damage, first), float(_precision_by_class(damage).max()) if reached is None else reached

        (damage, first), reached = solve_to_precision(self.fleet, self.precision, solve_sample, _shared)
        return replace(damage, precision=reached), first

    def _solve(self, map: BatchMap) -> tuple[PassageDamage, FleetRun]:
        runs, count = solve_fleet(self.fleet, GaugeSums(tuple(self.gauges)), map), len(self.roads.names)
        first, renewed, by_set, cycles = runs[0], runs[:count], [], {}
        for gauge in self.gauges:
            static = float(gauge.sums(first.static_total)[DAMAGE]) / self.site.census.trucks
            by_set.append([self._by_road(gauge, runs[at : at + count], static) for at in range(0, len(runs), count)])
            cycles[gauge.name] = StressCycles(
                gauge,
                [gauge.sums(run.sums) for run in renewed],
                [gauge.largest(run.min, run.max) for run in renewed],
                static,
                float(gauge.largest(first.static_min, first.static_max).max()),
                first.weights,
            )
        damage = replace(
            self._assembled(by_set, cycles),
            crossings=self.fleet.crossings * len(runs),
            lift_off_share=np.array([np.average(run.lifted, weights=run.weights) for run in renewed]),
            unmet_bumps=tuple(self.fleet.unmet_bumps),
            warnings=self.warnings,
            trucks_per_day=self.trucks_per_day,
            growth=self.site.traffic.growth or None,
            esals_per_year=self.esals_per_year,
            fleet=self.fleet,
        )
        return damage, first

    def usual_events(self) -> tuple[list[Sequence[Trip]], Floats]:
        """They are drawn in proportion to their static damage, at even steps through it."""
        fleet = self.fleet
        ranges = np.array([each.max - each.min for each in fleet.static])[:, fleet.solved]
        harm = (ratio(ranges, ranges.max(axis=1, keepdims=True)) ** 3).sum(axis=0) + 1e-12
        order = np.argsort(harm, kind="stable")
        total = np.cumsum((harm * fleet.sample.weights[fleet.solved])[order])
        drawn = order[np.searchsorted(total, total[-1] * (np.arange(EVENTS) + 0.5) / EVENTS)]
        events = (fleet.plans[0].events[index].trips for index in drawn)
        apart: list[Sequence[Trip]] = [[replace(trip, profile=n) for trip in trips] for n, trips in enumerate(events)]
        return apart, 1 / harm[drawn]

    def _by_road(self, gauge: Gauge, runs: Sequence[FleetRun], static_mean: float) -> ClassDamage:
        first, sums = runs[0], [gauge.sums(run.sums) for run in runs]
        damage = from_a_fleet(
            [each[:, DAMAGE] for each in sums],
            gauge.sums(first.static_sums)[:, DAMAGE],
            static_mean,
            Events(first.trucks, first.weights, self.fleet.profile),
            gauge.exponent(np.array([first.weights @ each for each in sums])),
        )
        if self.roads.iris is None or not gauge.detail.threshold:
            return damage
        # Records may be too short to hold the heaviest trucks, so AASHTO's ratio to the effective range is a floor.
        static, weights = gauge.largest(first.static_min, first.static_max), first.weights
        limits = [
            max(limit_range(ranges, static, weights), LIMIT_OVER_EFFECTIVE * effective_range(ranges, weights))
            for ranges in (gauge.largest(run.min, run.max) for run in runs)
        ]
        return replace(damage, limit_range=np.array(limits))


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
