"""The impact factors of one vehicle over many roads and speeds, and whether each code's allowance covers them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from vbi.arrays import DEFAULT_SEED, Floats
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_kind, check_list
from vbi.codes.impact import PROVISIONS, Allowance, allowances, provision_named
from vbi.codes.setting import setting_for
from vbi.dynamics.ensemble import check_speeds, plan_ensemble, run_ensemble
from vbi.dynamics.passages import Passages
from vbi.dynamics.settings import AUTOMATIC, SHORT_APPROACH, Chosen, Settings
from vbi.dynamics.springing import on_springs
from vbi.dynamics.static import peak_impact
from vbi.dynamics.trips import unmet_bumps
from vbi.errors import InputError, under_key
from vbi.fatigue.curves import SNCurve, power_law
from vbi.fatigue.damage import CycleDamage, equivalent_increments, miner_sum
from vbi.reliability.intervals import Interval, Spread, exceedance, first_reach, mean_interval, spread
from vbi.road.bumps import UnmetBump
from vbi.road.roughness import road_iri
from vbi.road.spectrum import CLASS_LEVELS
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import governing
from vbi.vehicles.vehicle import Vehicle

Measure = Literal["peak", "fatigue"]
Statistic = Literal["mean", "p95"]

_USUAL_CODES = (
    "aashto_lrfd", "aashto_standard", "nbr_7188", "en_1991_2", "jtg_d60", "aashto_lrfd_fatigue", "en_1991_2_fatigue"
)  # fmt: skip
_CUBIC = power_law(3.0)
_SWEEP_PROFILES = 200
_SWEEP_LEVELS = (CLASS_LEVELS["A"] / 4, *(CLASS_LEVELS[name] for name in "ABCD"))
_WIDEST_FIRST_STEP = 3.0  # m/km
_NO_EFFECT = {"deflection": 1e-10, "stress": 1.0}


@dataclass(frozen=True, eq=False, repr=False)
class FactorSpread(Spread):
    """An impact factor over all the speeds, as an increment: 0.2 is 20% more than the static effect."""

    by_speed: tuple[Spread, ...]
    samples: Floats
    """Each crossing's own, by profile and speed."""
    random: bool
    """Whether the road is random. If not, it was crossed once at each speed, and there is no sampling error."""

    def exceedance(self, allowance: float, speed: int | None = None) -> tuple[float, Interval]:
        """The share of crossings above an allowance, and its interval: at every speed, or at the one of this index."""
        return exceedance(self.samples if speed is None else self.samples[:, [speed]], allowance, self.random)


@dataclass(frozen=True, eq=False)
class RoadImpact:
    """One output on one road."""

    road: Road
    iri: float | None
    """In m/km, without the bumps. A profile that is too short or too coarse has none."""
    on_curve: bool
    """Whether the road differs from those of the curve against roughness in its roughness alone."""
    lifted: float
    """The share of crossings in which a tire on the bridge lost its load."""
    peak: FactorSpread
    fatigue: FactorSpread
    """The increment on the static cycles that does a crossing's damage. Its `mean` does the mean damage."""

    def factor(self, measure: Measure) -> FactorSpread:
        return self.peak if measure == "peak" else self.fatigue


@dataclass(frozen=True, eq=False)
class RoughnessCurve:
    """One output on roads that differ in roughness alone, from the smooth one up. `iri` is in m/km."""

    iri: Floats
    roads: tuple[RoadImpact, ...]

    def values(self, measure: Measure, statistic: Statistic) -> Floats:
        """Rows of the statistic and of its interval's two ends, which are NaN where unknown."""
        return np.array([road.factor(measure).bounded(statistic) for road in self.roads], dtype=float).T

    def reach(self, measure: Measure, statistic: Statistic, allowance: float) -> tuple[float | None, Interval]:
        """The IRI at which the statistic reaches an allowance, and its interval. None lies past the roughest road."""
        best, low, high = (
            None if np.isnan(row).any() else first_reach(self.iri, row, allowance)
            for row in self.values(measure, statistic)
        )
        return best, (high, low)


@dataclass(frozen=True)
class CodeCheck:
    """One code's allowance against one output. Each tuple has an entry for each road."""

    allowance: Allowance
    measure: Measure
    statistic: Statistic
    """Strength turns on a high crossing, and fatigue on the mean damage."""
    factors: tuple[float, ...]
    """That statistic of that measure."""
    holds: tuple[bool, ...]
    unsettled: tuple[bool, ...]
    """Whether the allowance lies within the sampling error."""
    worst_speeds: tuple[tuple[float, float] | None, ...]
    """Where it holds over all the speeds but not at each: the worst speed in m/s, and the factor there."""
    iri: float | None
    """The IRI in m/km at which the factor reaches the allowance. None lies past the roughest road of the curve."""
    wide_step: tuple[float, float] | None
    """The IRIs between which that is interpolated, if they lie too far apart for a factor that is not linear."""


@dataclass(frozen=True, eq=False)
class OutputImpact:
    """All that the crossings say about one output."""

    output: Output
    static: float
    """The static peak, in the effect's SI unit."""
    below_cutoff: bool
    """Whether this stress does no static damage on the S-N curve, and so is weighed without the cut-off."""
    roads: tuple[RoadImpact, ...]
    curve: RoughnessCurve = field(repr=False)
    codes: dict[str, CodeCheck] = field(repr=False)
    """Every code that applies here, by its key."""
    codes_left_out: dict[str, str] = field(repr=False)
    """Why each of the others does not."""


class HeavierGirder(NamedTuple):
    """A girder that carries `ratio` times the governing output. A lightly loaded girder has a misleading factor."""

    girder: int
    ratio: float


@dataclass(frozen=True, eq=False)
class ImpactFactors:
    """The answer of `assess_impact`. Start from `governing.roads[0].peak.p95`, or from `codes["aashto_lrfd"].holds`.

    An impact factor is an increment: 0.2 means 20% over the static effect. Each of an output's `roads` has a `peak`
    factor and a `fatigue` factor, with their `mean`. A code's `iri` is the IRI in m/km at which its allowance is
    reached.
    """

    outputs: dict[str, OutputImpact] = field(repr=False)
    governing: OutputImpact
    """The output with the largest static stress, or else moment."""
    codes: dict[str, CodeCheck] = field(repr=False)
    """The codes that were asked for, at the governing output."""
    codes_left_out: dict[str, str]
    """Those that were asked for by name and do not apply there, each with the reason."""
    vehicle: Vehicle = field(repr=False)
    """As it crossed: axle loads are put on springs, unless every road is smooth."""
    speeds: tuple[float, ...]
    """In m/s."""
    solver: Chosen
    short_approach: bool
    """Whether the vehicle starts too near the bridge to be bouncing fully, so that the factors read low."""
    heavier_girder: HeavierGirder | None
    unmet_bumps: tuple[UnmetBump, ...]
    warnings: tuple[str, ...]
    """Those of the solver, the bridge, the vehicle and the roads."""

    def fails_elsewhere(self, code: str) -> dict[str, tuple[bool, ...]]:
        """By output and road: whether a code fails there though it holds at the governing output.

        An output is left out if another girder carries more of the same effect at its section.
        """
        holds = self.governing.codes[code].holds
        return {
            name: tuple(there and not here for there, here in zip(holds, own.codes[code].holds, strict=True))
            for name, own in self.outputs.items()
            if code in own.codes and not any(_carries_more(other, own) for other in self.outputs.values())
        }


def assess_impact(
    bridge: Bridge,
    vehicle: Vehicle,
    outputs: Sequence[Output],
    roads: Sequence[Road],
    speeds: Sequence[float],
    *,
    profiles: int = 100,
    y: float = 0.0,
    approach: float | None = None,
    codes: Sequence[str] | None = None,
    curve: SNCurve = _CUBIC,
    sweep: bool = True,
    settings: Settings = AUTOMATIC,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> ImpactFactors:
    """The peak and the fatigue-equivalent impact factor of each output on each road, beside the codes' allowances.

    The vehicle crosses each random road on `profiles` profiles at each of `speeds`, in m/s, with its center line at
    `y`, in m. It starts `approach` m before the bridge, or by default as far back as its bounce needs. `codes` are
    keys such as "aashto_lrfd", and `curve` weighs the cycles. With `sweep`, random roads up to class D that are
    otherwise like the first are added, to find the IRI at which each allowance is reached.
    """
    check_speeds(speeds)
    return ImpactCrossings(
        bridge, vehicle, outputs, roads, speeds,
        profiles=profiles, y=y, approach=approach, codes=codes, curve=curve, sweep=sweep, settings=settings, seed=seed,
    ).solve(map)  # fmt: skip


class ImpactCrossings:
    """The crossings of `assess_impact`, checked and not yet run. The sweep's roads are made from `shared`."""

    def __init__(
        self,
        bridge: Bridge,
        vehicle: Vehicle,
        outputs: Sequence[Output],
        roads: Sequence[Road],
        speeds: Sequence[float],
        *,
        profiles: int,
        y: float,
        approach: float | None,
        codes: Sequence[str] | None,
        curve: SNCurve,
        sweep: bool,
        settings: Settings,
        seed: int,
        shared: Road | None = None,
    ) -> None:
        check_kind(Bridge, bridge=bridge)
        check_kind(Vehicle, vehicle=vehicle)
        check_kind(SNCurve, curve=curve)
        check_list(Road, roads=roads)
        bridge.check_outputs(outputs)
        if not all(road.is_smooth for road in roads):
            with under_key("vehicle"):
                vehicle = on_springs(vehicle)
        self.bridge, self.vehicle, self.roads, self.y, self.curve = bridge, vehicle, tuple(roads), y, curve
        self.smooth = replace(_without_roughness(shared or roads[0]), profile=None)
        self.added = self._sweep_roads(sweep and vehicle.coordinates > 0)
        every = [*roads, *self.added]
        self.ensemble = plan_ensemble(bridge, vehicle, outputs, every, speeds, profiles, y, approach, settings, seed)
        most = [profiles] * len(roads) + [min(profiles, _SWEEP_PROFILES)] * len(self.added)
        self.profiles = [count if road.spectrum else 1 for road, count in zip(every, most, strict=True)]
        self.crossings = sum(self.profiles[: len(roads)]) * len(speeds)
        self.sweep_crossings = sum(self.profiles[len(roads) :]) * len(speeds)
        rough = any(road.spectrum or road.profile for road in roads)
        self.short_approach = rough and approach is not None and approach < SHORT_APPROACH

        self.static = self.ensemble.static
        self.allowances = [self._allowances(index) for index in range(len(outputs))]
        self.governing = governing(outputs, [passage.peak for passage in self.static])
        self.codes, self.codes_left_out = _chosen_codes(codes, *self.allowances[self.governing])

    def solve(self, map: BatchMap = in_turn) -> ImpactFactors:
        ensemble = self.ensemble
        curves = tuple(self._curve_at(index) for index in range(len(ensemble.outputs)))
        passages = run_ensemble(ensemble, CycleDamage(curves), map, [range(count) for count in self.profiles])
        iris = [road_iri(road) for road in ensemble.roads]
        found = [self._output_impact(index, curve, passages, iris) for index, curve in enumerate(curves)]
        worst = found[self.governing]
        return ImpactFactors(
            outputs={each.output.name: each for each in found},
            governing=worst,
            codes={key: worst.codes[key] for key in self.codes},
            codes_left_out=self.codes_left_out,
            vehicle=self.vehicle,
            speeds=ensemble.speeds,
            solver=ensemble.chosen,
            short_approach=self.short_approach,
            heavier_girder=self._heavier_girder(worst.output),
            unmet_bumps=tuple(bump for road in self.roads for bump in unmet_bumps(road, ensemble.events)),
            warnings=(
                *ensemble.warnings,
                *self.bridge.warnings(ensemble.outputs),
                *self.vehicle.warnings,
                *(note for road in self.roads for note in road.notes),
            ),
        )

    def on_curve(self, road: Road) -> bool:
        return _without_roughness(road) == self.smooth

    def _sweep_roads(self, rough_too: bool) -> list[Road]:
        """Those that complete the curve against roughness: the smooth one, and each level far from those asked for."""
        levels = [road.level for road in self.roads if self.on_curve(road)]
        added = [] if 0 in levels else [self.smooth]
        for level in _SWEEP_LEVELS if rough_too else ():
            if all(abs(math.log(known / level)) > math.log(2) for known in levels if known):
                added.append(self.smooth.at_level(level))
        return added

    def _allowances(self, index: int) -> tuple[dict[str, Allowance], dict[str, str]]:
        output, static, speeds = self.ensemble.outputs[index], self.static[index].peak, self.ensemble.speeds
        if abs(static) < _NO_EFFECT.get(output.effect, 1e-2):
            raise InputError(
                f'"{output.name}" has no static value under this vehicle, so it has no impact factor',
                "Remove it, or look at it in a `crossing` study",
                key=f"outputs[{index}]",
            )
        hogging = output.effect in ("moment", "stress") and (static < 0) == (output.fiber == "bottom")
        setting = setting_for(
            self.bridge,
            output,
            hogging=hogging,
            axle_x=tuple(self.vehicle.axle_x),
            speed=float(np.mean(speeds)),
            top_speed=max(speeds),
        )
        return allowances(setting)

    def _curve_at(self, index: int) -> SNCurve:
        """The first slope alone weighs an effect that is no stress, and a stress that does no static damage."""
        damaging = self.ensemble.outputs[index].effect == "stress" and miner_sum(self.static[index].cycles, self.curve)
        return self.curve if damaging else power_law(self.curve.slope)

    def _output_impact(
        self, index: int, curve: SNCurve, passages: list[Passages], iris: list[float | None]
    ) -> OutputImpact:
        output, static = self.ensemble.outputs[index], self.static[index]
        increments, roads = equivalent_increments(static.cycles, curve), []
        for road, iri, run in zip(self.ensemble.roads, iris, passages, strict=True):
            random = road.spectrum is not None
            peak = _peak_factor(peak_impact(run.max[..., index], run.min[..., index], static.max, static.min), random)
            fatigue = _fatigue_factor(run.sums[..., index, 0], increments, random)
            roads.append(RoadImpact(road, iri, self.on_curve(road), float(run.lifted.mean()), peak, fatigue))
        by_iri = {road.iri or 0.0: road for road in roads if road.on_curve}
        roughness = RoughnessCurve(np.array(sorted(by_iri)), tuple(by_iri[iri] for iri in sorted(by_iri)))
        asked, (applying, left_out) = tuple(roads[: len(self.roads)]), self.allowances[index]
        codes = {key: _check(each, asked, roughness, self.ensemble.speeds) for key, each in applying.items()}
        below_cutoff = output.effect == "stress" and curve != self.curve
        return OutputImpact(output, static.peak, below_cutoff, asked, roughness, codes, left_out)

    def _heavier_girder(self, output: Output) -> HeavierGirder | None:
        bridge, vehicle = self.bridge, self.vehicle
        if not isinstance(bridge, GirderBridge) or output.girder is None:
            return None
        places = np.linspace(-bridge.length, 2 * bridge.length + vehicle.length, 4001)
        peaks = []
        for girder in range(1, len(bridge.deck.girders.positions) + 1):
            lines = (bridge.influence(replace(output, girder=girder), self.y + side) for side in vehicle.wheel_y)
            wheels = zip(lines, vehicle.wheel_x, vehicle.wheel_loads, strict=True)
            peaks.append(np.abs(sum(load * line(places - behind) for line, behind, load in wheels)).max())
        ratio = float(max(peaks) / peaks[output.girder - 1])
        return HeavierGirder(int(np.argmax(peaks)) + 1, ratio) if ratio >= 1.02 else None


def _without_roughness(road: Road) -> Road:
    return replace(road, spectrum=None, name="smooth", template=replace(road.spectrum or road.template, level=0.0))


def _chosen_codes(
    asked: Sequence[str] | None, applying: dict[str, Allowance], reasons: dict[str, str]
) -> tuple[list[str], dict[str, str]]:
    """The keys of the codes that apply, and the reason for each that was asked for and does not."""
    if asked is not None:
        check_list(str, codes=asked)
    with under_key("codes"):
        keys = [provision_named(key).key for key in dict.fromkeys(asked or _USUAL_CODES)]
    left_out = {key: reasons[key] for key in asked or () if key in reasons}
    if not any(key in applying for key in keys):
        told = " ".join(f"{PROVISIONS[key].title}: {reason}" for key, reason in left_out.items())
        raise InputError(f"none of these codes applies. {told}", "Give what is needed, or name another", key="codes")
    return [key for key in keys if key in applying], left_out


def _peak_factor(samples: Floats, random: bool) -> FactorSpread:
    by_speed = tuple(spread(column[:, None], random) for column in samples.T)
    return FactorSpread(**vars(spread(samples, random)), by_speed=by_speed, samples=samples, random=random)


def _fatigue_factor(damage: Floats, increments: Callable[[Floats | float], Floats], random: bool) -> FactorSpread:
    def of(part: Floats) -> Spread:
        """Its mean is the factor that gives the mean damage, which is more than the mean of the factors."""
        mean = float(part.mean())
        ends = mean_interval(part) if random else (mean, mean)
        low, high = (None if end is None or end <= 0 else float(increments(end)) for end in ends)
        return replace(spread(increments(part), random), mean=float(increments(mean)), mean_interval=(low, high))

    by_speed = tuple(of(column[:, None]) for column in damage.T)
    return FactorSpread(**vars(of(damage)), by_speed=by_speed, samples=increments(damage), random=random)


def _check(
    allowance: Allowance, roads: Sequence[RoadImpact], curve: RoughnessCurve, speeds: Sequence[float]
) -> CodeCheck:
    measure: Measure = "fatigue" if allowance.provision.kind == "fatigue" else "peak"
    statistic: Statistic = "mean" if measure == "fatigue" else "p95"
    limit, factors, unsettled, worst_speeds = allowance.value, [], [], []
    for road in roads:
        value, low, high = road.factor(measure).bounded(statistic)
        by_speed = [getattr(each, statistic) for each in road.factor(measure).by_speed]
        worst = int(np.argmax(by_speed))
        factors.append(value)
        unsettled.append((low is None or low <= limit) and (high is None or high > limit))
        worst_speeds.append((speeds[worst], by_speed[worst]) if value <= limit < by_speed[worst] else None)
    iri, _ = curve.reach(measure, statistic, limit)
    steps = [(below, above) for below, above in pairwise(curve.iri.tolist()) if iri and below < iri <= above]
    wide = next((step for step in steps if step[1] > max(3 * step[0], _WIDEST_FIRST_STEP)), None)
    holds = tuple(bool(value <= limit) for value in factors)
    return CodeCheck(
        allowance, measure, statistic, tuple(factors), holds, tuple(unsettled), tuple(worst_speeds), iri, wide
    )


def _carries_more(other: OutputImpact, own: OutputImpact) -> bool:
    return (
        (other.output.effect, other.output.x) == (own.output.effect, own.output.x)
        and other.output.girder != own.output.girder
        and abs(other.static) > abs(own.static)
    )
