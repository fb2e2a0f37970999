"""The summary and the arrays of a traffic study."""

from typing import Any

import numpy as np

from vbi.analysis.site_factors import DynamicFactors, SiteFactors
from vbi.analysis.sites import Site
from vbi.analysis.traffic_effects import Extreme, OutputEffects, TrafficEffects
from vbi.arrays import Floats
from vbi.descriptions.fatigue import aashto_summary
from vbi.descriptions.solver import solver_summary
from vbi.descriptions.traffic import traffic_summary
from vbi.io.wim.writing import timestamps
from vbi.results.result import Array
from vbi.structure.bridge import SI_UNITS
from vbi.traffic.census import WEIGHT_BIN
from vbi.traffic.records import lane_name

_LISTED_UNSOLVED = 1000


def summary(effects: TrafficEffects, written: dict[str, Any]) -> dict[str, Any]:
    """`written` describes the records that were written out as vehicles."""
    outputs = {name: _output_summary(effects.site, each) for name, each in effects.outputs.items()}
    governing = effects.governing.output.name
    return {
        "traffic": traffic_summary(effects.site),
        "outputs": outputs,
        "governing": governing,
        "life_years": outputs[governing]["life_years"],
        **(_fleet_summary(effects.factors, written) if effects.factors else {}),
    }


def _fleet_summary(factors: SiteFactors, written: dict[str, Any]) -> dict[str, Any]:
    fleet = factors.fleet
    return {
        "crossings": fleet.crossings,
        "solver": solver_summary(fleet.plans[0].chosen),
        "fleet": {
            "events": fleet.site.events,
            "sampled": fleet.sampled,
            "lift_off_share": factors.lift_off_share,
            "unsolved_count": len(fleet.unsolved),
            "unsolved": [record._asdict() for record in fleet.unsolved[:_LISTED_UNSOLVED]],
            "records": written,
        },
    }


def _output_summary(site: Site, each: OutputEffects) -> dict[str, Any]:
    found: dict[str, Any] = {"effect": each.output.effect, "max": each.max, "min": each.min}
    if each.factors:
        found |= _factor_summary(each.factors)
        found |= {f"static_{side}": each.static(side) for side in each.extremes}
    found |= {
        "extremes": {side: [_extreme_summary(site, one) for one in worst] for side, worst in each.extremes.items()},
        "blocks": {"count": len(each.blocks.max), "max": _moments(each.blocks.max), "min": _moments(each.blocks.min)},
        "cycles": {key: value for key, value in vars(each.cycles).items() if key not in ("edges", "counts", "damage")},
        **{f"damage_share_by_{by}": shares for by, shares in each.damage_shares.items()},
        "damage_per_year": each.damage_per_year,
        "life_years": None if each.life == np.inf else each.life,
    }
    if (yearly := each.damage_per_year) is not None:
        for by, shares in each.damage_shares.items():
            found[f"damage_per_year_by_{by}"] = {name: yearly * share for name, share in shares.items()}
        if each.factors:
            found["static_damage_per_year"] = each.static_damage_per_year
    if each.aashto:
        found["aashto"] = aashto_summary(each.aashto)
    if design := each.design:
        found |= {"design": {"max": design.max, "min": design.min}, "bias": each.bias, "bias_by_side": each.biases}
    return found


def _factor_summary(factors: DynamicFactors) -> dict[str, Any]:
    return {key: value for key, value in vars(factors).items() if key not in ("max", "min", "impacts")} | {
        "impact_by_weight": [
            {"from": start, "to": end, "mean_impact": impact} for start, end, impact in factors.impact_by_weight
        ],
        "codes": {key: code.value for key, code in factors.codes.items()},
    }


def _moments(values: Floats) -> dict[str, float | None]:
    return {"mean": values.mean() if len(values) else None, "std": values.std(ddof=1) if len(values) > 1 else None}


def _extreme_summary(site: Site, extreme: Extreme) -> dict[str, Any]:
    trucks = extreme.trucks
    return {
        "value": extreme.value,
        "time": timestamps(np.array([extreme.time]))[0] or None,
        "vehicles": [
            {
                "record": trucks.number[row] + 1,
                "source": site.intake.origin(trucks, row),
                "class": site.intake.class_name(trucks.category[row]),
                "lane": lane_name(trucks.lane_key[row]),
                "speed": None if np.isnan(trucks.speed[row]) else trucks.speed[row],
                "weight": trucks.weight[row],
                "loads": trucks.loads[row, :axles],
                "axle_x": extreme.axle_x[row, :axles],
            }
            for row, axles in enumerate(trucks.axles)
        ],
    }


def arrays(effects: TrafficEffects) -> dict[str, Array]:
    census = effects.site.census
    days = sorted(census.daily)
    found = {
        "traffic/day": Array(np.array(days, np.int64), "day since 1970"),
        "traffic/trucks_on_day": Array(np.array([census.daily[day] for day in days], np.int64), "1"),
        "traffic/weight_edges": Array(np.arange(len(census.weights) + 1) * WEIGHT_BIN, "N"),
        "traffic/vehicles_by_weight": Array(census.weights, "1"),
        "traffic/block_start": Array(effects.governing.blocks.start, "s since 1970"),
    }
    for name, each in effects.outputs.items():
        path, unit = f"outputs/{name}", SI_UNITS[each.output.effect]
        found |= {f"{path}/block_max": Array(each.blocks.max, unit), f"{path}/block_min": Array(each.blocks.min, unit)}
        found[f"{path}/range_edges"] = Array(each.cycles.edges, unit)
        found[f"{path}/cycles"] = Array(each.cycles.counts, "1")
    if effects.factors:
        fleet, run = effects.factors.fleet, effects.factors.run
        found |= {
            "fleet/record": Array(fleet.by_event(lambda page: page.trucks.number[page.first[:-1]] + 1), "1"),
            "fleet/events_represented": Array(run.weights, "1"),
            "fleet/gross_weight": Array(fleet.gross_weights, "N"),
            "fleet/solved": Array(fleet.solved, "1"),
        }
        for index, output in enumerate(fleet.site.outputs):
            for key in ("max", "min", "static_max", "static_min"):
                path, unit = f"fleet/outputs/{output.name}/{key}", SI_UNITS[output.effect]
                found[path] = Array(getattr(run, key)[:, index], unit)
    return found
