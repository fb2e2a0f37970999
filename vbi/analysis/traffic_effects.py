"""What a site's traffic does to a bridge: its extremes, its cycles, their damage and the fatigue life."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from vbi.analysis.fleets import Fleet, prepare_fleet
from vbi.analysis.precision import MOST_CROSSINGS, Precision, first_sample
from vbi.analysis.site_factors import USUAL_DETAIL, USUAL_FLEET, DynamicFactors, SiteFactors, damage_on, solve_factors
from vbi.analysis.sites import Site, load_effects, prepare_site
from vbi.arrays import DEFAULT_SEED, Floats, Ints
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_between, check_count, check_kind, check_positive
from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.dynamics.settings import AUTOMATIC, Settings
from vbi.errors import InputError, under_key
from vbi.fatigue.damage import CycleDamage
from vbi.fatigue.detail import Detail
from vbi.growth import years_of_traffic, years_to_pass
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.structure.governing import ranked
from vbi.traffic.aashto_fatigue import aashto_checks
from vbi.traffic.design_effects import DesignEffect, design_effect
from vbi.traffic.events import Events
from vbi.traffic.intake import Traffic
from vbi.traffic.load_models import LoadModel
from vbi.traffic.loading import Effects
from vbi.traffic.records import DAY, Trucks, lane_name
from vbi.traffic.sprung import FleetSettings
from vbi.traffic.surfaces import Method
from vbi.traffic.tallies import BlockMaxima, BlockPeaks, CycleTotals, Largest

DESIGN_LIFE = 75.0  # years, in AASHTO LRFD's Eq. 6.6.1.2.5-3
SIGNS = {"max": 1.0, "min": -1.0}
_NEGLIGIBLE = 1e-9  # of the peak of the other sign


@dataclass(frozen=True, eq=False)
class Extreme:
    """An event's peak and its time in s, with the vehicles then on the bridge, the one that gives most of it first."""

    value: float
    time: float
    trucks: Trucks
    axle_x: Floats  # (vehicles, axles), in m


@dataclass(frozen=True, eq=False)
class CycleSpectrum:
    """The rainflow cycles of the whole record. Sums take each exact range; only `counts` and `damage` are in bins.

    `equivalent_range` does the same damage in as many cycles as lie above the cut-off, and `range_per_truck` in one
    cycle for each truck. `damage_measure` is Σ n·Δσ^m in MPa^m, for a stress on a curve of one slope.
    """

    count: int
    count_above_cutoff: int
    count_above_threshold: int | None
    per_year: float | None
    max_range: float
    equivalent_range: float
    range_per_truck: float
    damage_measure: float | None
    share_above_threshold: float | None
    edges: Floats
    counts: Ints
    damage: Floats


@dataclass(frozen=True, eq=False)
class OutputEffects:
    """What the traffic does at one output, in SI.

    `max`, `min`, `damage_per_year` and `life` are those of the sprung vehicles, if there are `factors`. The rest is
    from the influence lines, times the traffic's own dynamic factor. `extremes` lists the worst events under "max" and
    "min", and `damage_shares` parts the damage by "class" and by "lane". `life` is in years, and infinite if the damage
    never adds up to failure. Like the yearly damage, it is None without an S-N curve or a daily count.
    """

    output: Output
    max: float
    min: float
    damage_per_year: float | None
    static_damage_per_year: float | None
    life: float | None
    detail: Detail | None = field(repr=False)
    extremes: dict[str, list[Extreme]] = field(repr=False)
    blocks: BlockMaxima = field(repr=False)
    cycles: CycleSpectrum = field(repr=False)
    damage_shares: dict[str, dict[str, float]] = field(repr=False)
    design: DesignEffect | None = field(repr=False)
    aashto: AashtoChecks | None = field(repr=False)
    factors: DynamicFactors | None = field(default=None, repr=False)

    def static(self, side: str) -> float:
        """The influence line's "max" or "min"."""
        return self.extremes[side][0].value if self.extremes[side] else 0.0

    @property
    def side(self) -> str:
        """The side of the larger static effect."""
        return "max" if self.static("max") >= -self.static("min") else "min"

    @property
    def peak(self) -> float:
        return self.max if self.side == "max" else self.min

    @property
    def biases(self) -> dict[str, float | None]:
        """On each side, the traffic's effect over the design load's, if that has one."""
        high, low = (self.design.max, self.design.min) if self.design else (0.0, 0.0)
        least, sides = _NEGLIGIBLE * max(high, -low), {"max": (self.max, high), "min": (self.min, low)}
        return {side: peak / design if abs(design) > least else None for side, (peak, design) in sides.items()}

    @property
    def bias(self) -> float | None:
        return self.biases[self.side]


@dataclass(frozen=True, eq=False)
class TrafficEffects:
    """Each output's effects, by name. `site.intake` accounts for every record, and `factors` come with a road.

    Each of `outputs` has its `max` and `min` in SI, its `damage_per_year`, and its `life` in years.
    """

    outputs: dict[str, OutputEffects]
    site: Site = field(repr=False)
    design_load: LoadModel | None = field(repr=False)
    factors: SiteFactors | None = field(repr=False)
    static_governing: str
    """The output that would govern by the influence lines alone."""

    @property
    def ranking(self) -> list[OutputEffects]:
        return _ranking(self.outputs.values())

    @property
    def governing(self) -> OutputEffects:
        """The most damaged output, or without a life the `most_loaded`."""
        return self.ranking[0]

    @property
    def most_loaded(self) -> OutputEffects:
        """That of the largest bias, or without a design load of the largest effect."""
        return _by_peak(self.outputs.values())[0]

    @property
    def lacks_dynamics(self) -> bool:
        """If so, the peaks are too low and the life is too long."""
        return self.site.traffic.impact is None and not (self.site.sprung or self.site.traffic.includes_impact)

    @property
    def warnings(self) -> list[str]:
        """Those of the bridge, the method of distribution and the design load."""
        site, designs = self.site, [each.design for each in self.outputs.values() if each.design]
        found = site.bridge.warnings(site.outputs, dynamic=site.sprung)
        surfaces = [warning for surface in site.surfaces for warning in surface.warnings]
        return list(dict.fromkeys([*found, *surfaces, *(warning for each in designs for warning in each.warnings)]))


def assess_traffic(
    bridge: Bridge,
    outputs: Sequence[Output],
    traffic: Traffic,
    *,
    detail: Detail | None = None,
    design_load: LoadModel | None = None,
    keep_allowance: bool = False,
    life: float = DESIGN_LIFE,
    block: float = 1.0,
    extremes: int = 5,
    distribution: Method = "deck",
    road: Road | None = None,
    fleet: FleetSettings = USUAL_FLEET,
    precision: float | None = None,
    max_crossings: int = MOST_CROSSINGS,
    settings: Settings = AUTOMATIC,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> TrafficEffects:
    """Run the traffic over the outputs' influence lines. On a `road`, its trucks also cross as sprung vehicles.

    `detail` is the fatigue detail at each stress output, and `life` the years in AASHTO's check of it. The peaks are
    set against a `design_load`, which loses its dynamic allowance if the traffic has none, unless `keep_allowance`.
    `block` is in days, and `extremes` is how many of the worst events to keep. See `simulate_site` for the rest.
    """
    site = prepare_site(bridge, outputs, traffic, distribution=distribution, sprung=road is not None, seed=seed)
    if design_load is not None:
        check_kind(LoadModel, design_load=design_load)
        if not (keep_allowance or traffic.amplified or site.sprung):
            design_load = replace(design_load, dynamic_allowance=0.0)
        with under_key("design_load"):
            design_load = design_load.on(bridge)
    if (asked := Precision.of(precision, max_crossings)) and road is None:
        raise InputError("static effects have no sampling error", "Give a `road`, or leave this out", key="precision")
    sprung = None if road is None else prepare_fleet(site, [road], first_sample(fleet, asked), settings, seed=seed)
    return TrafficLoading(site, detail, design_load, sprung, life, block, extremes, asked).solve(map)


@dataclass(eq=False)
class TrafficLoading:
    """A site and what is asked of it, checked and ready for the long work."""

    site: Site
    detail: Detail | None
    design_load: LoadModel | None
    fleet: Fleet | None
    life: float
    block: float
    extremes: int
    precision: Precision | None = None
    damage: CycleDamage = field(init=False)
    designs: list[DesignEffect | None] = field(init=False)

    def __post_init__(self) -> None:
        check_positive(life=self.life)
        check_between(0.01, 36_500, "in days", block=self.block)
        check_count(1, extremes=self.extremes)
        self.damage, load = damage_on(self.site.outputs, self.detail), self.design_load
        with under_key("design_load"):
            self.designs = [design_effect(load, surface) if load else None for surface in self.site.surfaces]

    @property
    def trucks_in_life(self) -> float:
        """In the busiest lane. Zero without a daily count."""
        site = self.site
        if not (site.intake.adtt and site.census.trucks):
            return 0.0
        return max(site.census.lane_trucks.values()) * site.per_year * years_of_traffic(self.life, site.traffic.growth)

    def solve(self, map: BatchMap = in_turn) -> TrafficEffects:
        site = self.site
        tallies = [_Tally(self, index) for index in range(len(site.outputs))]
        for batch in load_effects(site, map):
            for tally in tallies:
                tally.add(batch)
        outputs = {output.name: tally.effects() for output, tally in zip(site.outputs, tallies, strict=True)}
        governing = _ranking(outputs.values())[0].output.name
        factors = solve_factors(self.fleet, self.damage, map, self.precision) if self.fleet else None
        if factors:
            outputs = {name: _with_dynamics(site, each, factors.outputs[name]) for name, each in outputs.items()}
        return TrafficEffects(outputs, site, self.design_load, factors, governing)


class _Tally:
    """One output's running results."""

    def __init__(self, loading: TrafficLoading, index: int) -> None:
        self.loading, self.site, self.index = loading, loading.site, index
        self.detail = (loading.detail or USUAL_DETAIL) if self.site.outputs[index].effect == "stress" else None
        self.largest = {side: Largest(loading.extremes) for side in SIGNS}
        self.blocks = BlockPeaks(loading.block * DAY)
        threshold = self.detail.threshold if self.detail else None
        self.cycles = CycleTotals(loading.damage.curves[index], threshold, self.site.census.trucks > 0)

    def add(self, batch: Effects) -> None:
        events, high, low = batch.events, batch.high[self.index], batch.low[self.index]
        self.largest["max"].add(high, events)
        self.largest["min"].add(-low, events)
        self.blocks.add(events.trucks.time[events.first[:-1]], high, low)
        self.cycles.add(batch.cycles[self.index])

    def effects(self) -> OutputEffects:
        site, cycles, detail = self.site, self.cycles, self.detail
        extremes = {
            side: [_extreme(site, self.index, event, sign) for _, event in self.largest[side].events]
            for side, sign in SIGNS.items()
        }
        high, low = (worst[0].value if worst else 0.0 for worst in extremes.values())
        yearly = _yearly(site, detail, cycles.damage)
        by_class, by_lane = _shares(cycles.by_class, site.intake.class_name), _shares(cycles.by_lane, lane_name)
        return OutputEffects(
            output=site.outputs[self.index],
            max=high,
            min=low,
            damage_per_year=yearly,
            static_damage_per_year=yearly,
            life=_life(site, yearly),
            detail=detail,
            extremes=extremes,
            blocks=self.blocks.maxima(site.intake.period),
            cycles=self._spectrum(),
            damage_shares={"class": by_class, "lane": by_lane},
            design=self.loading.designs[self.index],
            aashto=self._aashto(),
        )

    def _spectrum(self) -> CycleSpectrum:
        site, cycles = self.site, self.cycles
        return CycleSpectrum(
            cycles.count,
            cycles.damaging,
            cycles.exceeding if cycles.threshold else None,
            None if site.intake.adtt is None else cycles.count * site.per_year,
            cycles.max_range,
            cycles.equivalent_range(cycles.damaging),
            cycles.equivalent_range(site.census.trucks),
            cycles.damage if self.detail and self.detail.one_slope else None,
            cycles.exceeding / cycles.damaging if cycles.threshold and cycles.damaging else None,
            *cycles.spectrum(),
        )

    def _aashto(self) -> AashtoChecks | None:
        trucks = self.loading.trucks_in_life
        return aashto_checks(self.site.surfaces[self.index], self.detail, trucks) if self.detail and trucks else None


def _extreme(site: Site, output: int, event: Events, sign: float) -> Extreme:
    values, times, leaders, _ = site.lines.history(event, output)
    peak, trucks = int(np.argmax(sign * values)), event.trucks
    axle_x = site.lines.fronts(event, times[peak])[:, None] - event.heading[:, None] * trucks.offsets
    first, last = site.lines.entries.min(), site.lines.entries.max()
    present = np.flatnonzero((axle_x.max(axis=1) >= first) & (axle_x.min(axis=1) <= last))
    rows = np.array([leaders[peak], *present[present != leaders[peak]]])
    # A vehicle alone crosses outside the record's time, and keeps its timestamp.
    elapsed = 0.0 if event.arrangement == "alone" else times[peak]
    return Extreme(float(values[peak]), trucks.time[0] + elapsed, trucks.take(rows), axle_x[rows])


def _shares(sums: Counter[int], name: Callable[[int], str]) -> dict[str, float]:
    total = sums.total()
    return {name(key): float(value / total) for key, value in sums.most_common()} if total else {}


def _yearly(site: Site, detail: Detail | None, damage: float) -> float | None:
    """Miner's sum in the first year, from the whole record's sum on the detail's counting curve."""
    return (
        damage * detail.to_miner * site.per_year
        if detail and detail.to_miner and site.intake.adtt is not None
        else None
    )


def _life(site: Site, yearly: float | None) -> float | None:
    if yearly is None:
        return None
    return float(years_to_pass(1 / yearly, site.traffic.growth)) if yearly else np.inf


def _with_dynamics(site: Site, static: OutputEffects, factors: DynamicFactors) -> OutputEffects:
    high, low, yearly = factors.max, factors.min, static.damage_per_year
    if site.census.trucks < site.census.vehicles:
        # Cars are not sprung, so what they add to the static peak comes on top of the trucks' dynamic one.
        high, low = high + static.max - factors.static_max, low + static.min - factors.static_min
    if yearly is not None:
        # Where every static range is below the cut-off there is no ratio, and the dynamic ones may yet do damage.
        ratio = factors.damage_ratio
        yearly = _yearly(site, static.detail, factors.damage_sum) if ratio is None else yearly * ratio
    return replace(static, max=high, min=low, damage_per_year=yearly, life=_life(site, yearly), factors=factors)


def _by_peak(outputs: Iterable[OutputEffects]) -> list[OutputEffects]:
    listed = list(outputs)
    order = ranked([each.output for each in listed], [each.peak for each in listed])
    return sorted((listed[index] for index in order), key=lambda each: -(each.bias or 0))


def _ranking(outputs: Iterable[OutputEffects]) -> list[OutputEffects]:
    """The most damaged output, if any has a life, and then the others by their peaks."""
    by_peak = _by_peak(outputs)
    rated = [each for each in by_peak if each.damage_per_year is not None]
    worst = max(rated, key=lambda each: (each.damage_per_year or 0.0, each.cycles.max_range), default=None)
    return sorted(by_peak, key=lambda each: each is not worst)
