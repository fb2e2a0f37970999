"""A site's own dynamic factors, from its recorded or generated trucks as sprung vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from vbi.analysis.fleets import Fleet, FleetRun, prepare_fleet, solve_fleet
from vbi.analysis.precision import MOST_CROSSINGS, Precision, damage_precision, first_sample, solve_to_precision
from vbi.analysis.sites import prepare_site
from vbi.arrays import DEFAULT_SEED, Bools, Floats
from vbi.batches import BatchMap, in_turn
from vbi.checks import check_kind
from vbi.codes.impact import Allowance, allowances
from vbi.codes.setting import setting_for
from vbi.dynamics.settings import AUTOMATIC, Settings
from vbi.dynamics.static import peak_impact
from vbi.errors import InputError
from vbi.fatigue.curves import power_law
from vbi.fatigue.damage import CycleDamage, equivalent_factor
from vbi.fatigue.detail import Detail
from vbi.road.surface import Road
from vbi.structure.bridge import Bridge, Output
from vbi.traffic.intake import Traffic
from vbi.traffic.sprung import FleetSettings

USUAL_FLEET = FleetSettings()
USUAL_DETAIL = Detail(slope=3.0)
WEIGHT_BANDS = 16


class WeightBand(NamedTuple):
    """The mean impact of the events whose gross weight lies between two values, in N."""

    start: float
    end: float
    mean_impact: float | None


@dataclass(frozen=True, eq=False)
class DynamicFactors:
    """One output under the trucks alone. Effects are in SI, and errors are one standard error of the sampling.

    An impact is an increment, such as 0.2, and `heavy_impact` is that of the tenth of the events with the largest
    static effect. `characteristic_ratio` and `fatigue_factor` are factors, such as 1.2: on the characteristic effect,
    and on every static cycle so that it does the dynamic damage. None stands for a ratio to a static effect of zero.
    """

    max: float
    min: float
    static_max: float
    static_min: float
    mean_impact: float | None
    mean_impact_error: float | None
    heavy_impact: float | None
    characteristic: float
    characteristic_error: float
    static_characteristic: float
    characteristic_ratio: float | None
    fatigue_factor: float | None
    damage_sum: float
    damage_ratio: float | None
    damage_ratio_error: float | None
    impact_by_weight: tuple[WeightBand, ...]
    codes: dict[str, Allowance] = field(repr=False)
    impacts: Floats = field(repr=False)
    """Of each sampled event; NaN if it was not solved or has no static effect."""


@dataclass(frozen=True, eq=False)
class SiteFactors:
    """Each output's factors, by name, and the share of the events in which a tire left the road.

    `fleet` holds the sampled events and the records that could not be sprung, and `run` each event's peaks.
    `precision` is what the damage reached, if one was asked for.

    Each of `outputs` has a `mean_impact`, which is an increment such as 0.2, and a `characteristic_ratio` and a
    `fatigue_factor`, which are factors such as 1.2.
    """

    outputs: dict[str, DynamicFactors]
    lift_off_share: float
    fleet: Fleet = field(repr=False)
    run: FleetRun = field(repr=False)
    precision: float | None = None

    @property
    def too_few_events(self) -> bool:
        """If so, the characteristic effects are just the largest ones."""
        return self.fleet.site.events * self.fleet.settings.exceedance < 1

    @property
    def smooth_road(self) -> bool:
        """A perfectly smooth road gives the least impact."""
        road = self.fleet.roads[0]
        return not (road.spectrum or road.profile or road.bumps)


def simulate_site(
    bridge: Bridge,
    outputs: Sequence[Output],
    traffic: Traffic,
    road: Road,
    *,
    detail: Detail | None = None,
    fleet: FleetSettings = USUAL_FLEET,
    precision: float | None = None,
    max_crossings: int = MOST_CROSSINGS,
    settings: Settings = AUTOMATIC,
    seed: int = DEFAULT_SEED,
    map: BatchMap = in_turn,
) -> SiteFactors:
    """Send a site's trucks across on this road, each as a sprung vehicle, and compare with their static effects.

    `detail` weighs the cycles of the stress outputs; without one, a cycle counts by the cube of its range. `fleet`
    chooses the sample and the suspensions, and `settings` are the solver's. With `precision`, the sample grows up to
    `max_crossings`, until half the 95% confidence interval is that share of each output's damage.
    """
    check_kind(Road, road=road)
    site = prepare_site(bridge, outputs, traffic, sprung=True, seed=seed)
    damage, asked = damage_on(outputs, detail), Precision.of(precision, max_crossings)
    first = prepare_fleet(site, [road], first_sample(fleet, asked), settings, seed=seed)
    return solve_factors(first, damage, map, asked)


def damage_on(outputs: Sequence[Output], detail: Detail | None) -> CycleDamage:
    """An effect that is no stress has no S-N curve, and its cycles are weighed by a power of their range."""
    stresses = [output.effect == "stress" for output in outputs]
    if detail is not None and not any(stresses):
        raise InputError("no output is a stress", "Add one, or leave the detail out", key="detail")
    detail = detail or USUAL_DETAIL
    check_kind(Detail, detail=detail)
    return CycleDamage(tuple(detail.counting_curve if stress else power_law(detail.slope) for stress in stresses))


def solve_factors(
    fleet: Fleet, damage: CycleDamage, map: BatchMap = in_turn, precision: Precision | None = None
) -> SiteFactors:
    def solve_sample(sample: Fleet) -> tuple[SiteFactors, float]:
        factors = solve_factors(sample, damage, map)
        return factors, damage_precision(factors.run)

    if precision:
        factors, reached = solve_to_precision(fleet, precision, solve_sample)
        return replace(factors, precision=reached)
    (run,) = solve_fleet(fleet, damage, map)
    outputs = {output.name: _factors(fleet, run, index, damage) for index, output in enumerate(fleet.site.outputs)}
    lifted = np.average(run.lifted[fleet.solved], weights=run.weights[fleet.solved])
    return SiteFactors(outputs, float(lifted), fleet, run)


def _factors(fleet: Fleet, run: FleetRun, output: int, damage: CycleDamage) -> DynamicFactors:
    sample, exceedance = fleet.sample, fleet.settings.exceedance
    high, low = run.max[:, output], run.min[:, output]
    static_high, static_low = run.static_max[:, output], run.static_min[:, output]
    static = np.maximum(static_high, -static_low)
    impacts = np.where(fleet.solved, peak_impact(high, low, static_high, static_low, rounding=0), np.nan)
    counted = ~np.isnan(impacts)

    def mean_impact(among: Bools) -> tuple[float | None, float | None]:
        return ratio(np.where(counted & among, impacts, 0.0), (counted & among).astype(float))

    def ratio(values: Floats, bases: Floats) -> tuple[float | None, float | None]:
        value, error = sample.ratio(values, bases)
        return (float(value), float(error)) if bases.any() else (None, None)

    def static_damage(factor: float) -> float:
        return float(run.weights @ fleet.static[output].sums(damage, factor)[:, 0])

    negative = bool(-static_low.min() > static_high.max())
    sign, peaks, static_peaks = (-1, -low, -static_low) if negative else (1, high, static_high)
    characteristic, at_rest = sample.exceeded(peaks, exceedance), sample.exceeded(static_peaks, exceedance)
    mean, mean_error = mean_impact(counted)
    damage_ratio, damage_error = ratio(run.sums[:, output, 0], run.static_sums[:, output, 0])
    bands = [band for band in _weight_bands(fleet.gross_weights) if (counted & band[2]).any()]
    return DynamicFactors(
        max=float(high.max()),
        min=float(low.min()),
        static_max=float(static_high.max()),
        static_min=float(static_low.min()),
        mean_impact=mean,
        mean_impact_error=mean_error,
        heavy_impact=mean_impact(static >= sample.exceeded(static, 0.1))[0],
        characteristic=sign * characteristic,
        characteristic_error=sample.exceeded_error(peaks, exceedance),
        static_characteristic=sign * at_rest,
        characteristic_ratio=characteristic / at_rest if at_rest else None,
        fatigue_factor=equivalent_factor(static_damage, float(run.weights @ run.sums[:, output, 0])),
        damage_sum=float(run.total()[0][output, 0]),
        damage_ratio=damage_ratio,
        damage_ratio_error=damage_error,
        impact_by_weight=tuple(WeightBand(start, end, mean_impact(band)[0]) for start, end, band in bands),
        codes=_codes(fleet, output, negative, int(static.argmax())),
        impacts=impacts,
    )


def _weight_bands(weight: Floats) -> list[tuple[float, float, Bools]]:
    """Bands of a round width."""
    rough = weight.max() / WEIGHT_BANDS
    power = 10 ** np.floor(np.log10(rough))
    width = float(next(step * power for step in (1, 2, 5, 10) if step * power >= rough))
    band = weight // width
    return [(index * width, (index + 1) * width, band == index) for index in np.unique(band)]


def _codes(fleet: Fleet, output: int, negative: bool, governing: int) -> dict[str, Allowance]:
    """The codes' values, for the truck of the largest static effect at the traffic's median speed."""
    site, trucks, place = fleet.site, fleet.event(governing).trucks, fleet.site.outputs[output]
    speeds = fleet.by_event(lambda page: page.trucks.speed[page.first[:-1]])
    setting = setting_for(
        site.bridge,
        place,
        hogging=negative and place.effect in ("moment", "stress") and place.fiber == "bottom",
        frequency=float(fleet.plans[0].modes.frequencies[0]),
        axle_x=tuple(trucks.offsets[0, : trucks.axles[0]].tolist()),
        speed=fleet.sample.exceeded(np.nan_to_num(speeds), 0.5) or None,
    )
    return {key: code for key, code in allowances(setting)[0].items() if code.provision.kind != "joint"}
