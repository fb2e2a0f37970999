"""The site's own dynamic factors, from its trucks' crossings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq

from vbi.arrays import Bools, Floats
from vbi.codes.impact import Allowance, allowances
from vbi.dynamics.passages import Reducer
from vbi.studies.common.allowances import setting_for
from vbi.studies.common.fleet import Fleet, FleetRun, cycle_sums

WEIGHT_BANDS = 16
_FACTOR_RANGE = (0.05, 50.0)


@dataclass(frozen=True, eq=False)
class SiteFactors:
    """One output. An event's impact is on the side of its larger static effect, and is NaN if it has none."""

    weight: Floats
    impact: Floats
    codes: dict[str, Allowance]
    summary: dict[str, Any]


def site_factors(fleet: Fleet, run: FleetRun, output: int, damage: Reducer) -> SiteFactors:
    sample, trucks = fleet.sample, fleet.events.trucks
    high, low = run.max[:, output], run.min[:, output]
    static_high, static_low = run.static_max[:, output], run.static_min[:, output]
    sagging = static_high >= -static_low
    static, dynamic = np.where(sagging, static_high, -static_low), np.where(sagging, high, -low)
    counted = fleet.solved & (static > 0)
    impact = np.divide(dynamic, static, out=np.full(len(static), np.nan), where=counted) - 1
    weight = np.add.reduceat(trucks.weight, fleet.events.first[:-1])

    def mean_impact(among: Bools | bool) -> tuple[float | None, float | None]:
        if not (counted & among).any():
            return None, None
        mean, error = sample.ratio(np.where(counted & among, impact, 0.0), (counted & among).astype(float))
        return float(mean), float(error)

    negative = -static_low.min() > static_high.max()
    sides = (-low, -static_low) if negative else (high, static_high)
    characteristic = [sample.exceeded(side, fleet.settings.exceedance) for side in sides]
    mean, error = mean_impact(True)
    codes = _codes(fleet, output, bool(negative), int(fleet.events.first[static.argmax()]))
    summary = {
        "max": high.max(),
        "min": low.min(),
        "static_max": static_high.max(),
        "static_min": static_low.min(),
        "mean_impact": mean,
        "mean_impact_error": error,
        "heavy_impact": mean_impact(static >= sample.exceeded(static, 0.1))[0],
        "characteristic": -characteristic[0] if negative else characteristic[0],
        "characteristic_error": sample.exceeded_error(sides[0], fleet.settings.exceedance),
        "static_characteristic": -characteristic[1] if negative else characteristic[1],
        "characteristic_ratio": characteristic[0] / characteristic[1] if characteristic[1] else None,
        **_fatigue(fleet, run, output, damage),
        "impact_by_weight": [
            {"from": start, "to": end, "mean_impact": mean_impact(band)[0]}
            for start, end, band in _weight_bands(weight)
            if (counted & band).any()
        ],
        "codes": {key: code.value for key, code in codes.items()},
    }
    return SiteFactors(weight, impact, codes, summary)


def _weight_bands(weight: Floats) -> list[tuple[float, float, Bools]]:
    """Bands of a round width."""
    rough = weight.max() / WEIGHT_BANDS
    power = 10 ** np.floor(np.log10(rough))
    width = float(next(step * power for step in (1, 2, 5, 10) if step * power >= rough))
    band = weight // width
    return [(index * width, (index + 1) * width, band == index) for index in np.unique(band)]


def _fatigue(fleet: Fleet, run: FleetRun, output: int, damage: Reducer) -> dict[str, float | None]:
    """The ratio of dynamic to static damage, and the factor on every static cycle that gives the dynamic damage."""
    dynamic, static = run.sums[:, output, 0], run.static_sums[:, output, 0]
    target = float(run.weights @ dynamic)

    def excess(factor: float) -> float:
        return float(run.weights @ cycle_sums(fleet.static[output], output, damage, factor)[:, 0]) / target - 1

    found = target > 0 and excess(_FACTOR_RANGE[0]) < 0 < excess(_FACTOR_RANGE[1])
    ratio, error = fleet.sample.ratio(dynamic, static)
    return {
        "fatigue_factor": float(brentq(excess, *_FACTOR_RANGE, xtol=1e-9)) if found else None,
        "damage_sum": float(run.total()[0][output, 0]),
        "damage_ratio": float(ratio) if static.any() else None,
        "damage_ratio_error": float(error) if static.any() else None,
    }


def _codes(fleet: Fleet, output: int, negative: bool, governing: int) -> dict[str, Allowance]:
    """The codes' values, for the truck of the largest static effect at the traffic's median speed."""
    site, trucks, place = fleet.site, fleet.events.trucks, fleet.site.outputs[output]
    setting = setting_for(
        site.bridge,
        place,
        hogging=negative and place.effect in ("moment", "stress") and place.fiber == "bottom",
        frequency=float(fleet.plans[0].modes.frequencies[0]),
        axle_x=tuple(trucks.offsets[governing, : trucks.axles[governing]].tolist()),
        speed=fleet.sample.exceeded(np.nan_to_num(trucks.speed[fleet.events.first[:-1]]), 0.5) or None,
    )
    return {key: code for key, code in allowances(setting)[0].items() if code.provision.kind != "joint"}
