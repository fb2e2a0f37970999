"""What an envelope study stores: `summary.json`, the influence surfaces and the envelopes."""

from dataclasses import asdict
from typing import Any

from vbi.analysis.envelopes import Envelopes, LoadEnvelope, SectionEffects
from vbi.descriptions.bridge import girder_summary
from vbi.results.result import Array
from vbi.structure.bridge import SI_UNITS
from vbi.structure.deck import GirderBridge
from vbi.traffic.design_effects import Placement
from vbi.traffic.load_models import LoadModel


def summary(found: Envelopes) -> dict[str, Any]:
    return {
        "governing": found.governing.output.name,
        "distribution": found.distribution,
        "outputs": {name: _output(each) for name, each in found.outputs.items()},
        "loads": {
            load.name: {
                "dynamic_factor": load.axle_allowance,
                "combination": load.combination.title if load.combination else None,
                "outputs": {name: _load_effect(load, each) for name, each in found.outputs.items()},
                "envelopes": {name: _peaks(line.loads[load.name]) for name, line in found.along.items()},
            }
            for load in found.loads.values()
        },
    }


def arrays(found: Envelopes) -> dict[str, Array]:
    stored = {}
    for name, each in found.outputs.items():
        path, unit = f"outputs/{name}/influence", SI_UNITS[each.output.effect]
        stored[f"{path}/x"], stored[f"{path}/y"] = Array(each.x, "m"), Array(each.y, "m")
        stored[f"{path}/values"] = Array(each.ordinates, f"{unit}/N")
    for name, line in found.along.items():
        path, unit = f"envelopes/{name}", SI_UNITS[line.section.effect]
        stored[f"{path}/x"] = Array(line.x, "m")
        stored |= {f"{path}/dead_load/{stage}": Array(values, unit) for stage, values in line.dead.items()}
        for load, own in line.loads.items():
            ends = zip(("max", "min", "combined_max", "combined_min"), own.curves, strict=False)
            stored |= {f"{path}/loads/{load}/{key}": Array(values, unit) for key, values in ends}
    return stored


def _output(found: SectionEffects) -> dict[str, Any]:
    bridge, girder, code = found.surface.bridge, found.output.girder, found.code_factors
    section = factors = None
    if isinstance(bridge, GirderBridge) and girder:
        section = girder_summary(bridge.deck, girder, *bridge.section_of(found.output))
    if code:
        factors = {"one_lane": code.one_lane, "several_lanes": code.several_lanes or None, "fatigue": code.fatigue}
    return {
        "influence_max": found.ordinates.max(),
        "influence_min": found.ordinates.min(),
        "dead_load": found.dead | {"total": sum(found.dead.values())} if found.dead else None,
        "section": section,
        "aashto_factors": factors,
        "method_warnings": {method: list(surface.warnings) for method, surface in found.methods.items()},
    }


def _load_effect(load: LoadModel, found: SectionEffects) -> dict[str, Any]:
    def position(placement: Placement, accompanying: dict[str, float]) -> dict[str, Any]:
        vehicles = [
            {
                "x": vehicle.x[0],
                "y": vehicle.y if found.surface.places_across else None,
                "direction": "backward" if vehicle.backward else "forward",
                "axle_x": vehicle.x,
                "axle_loads": vehicle.loads,
            }
            for vehicle in placement.vehicles
        ]
        return {"vehicle": placement.train.name if vehicles else None, "vehicles": vehicles, "with": accompanying}

    effect = found.loads[load.name]
    return {
        "max": effect.max,
        "min": effect.min,
        "range": effect.range if load.fatigue else None,
        "distribution_factor": effect.distribution_factor,
        "at_max": position(effect.at_max, effect.with_max),
        "at_min": position(effect.at_min, effect.with_min),
        "combined": asdict(effect.combined) if effect.combined else None,
        "methods": {method: asdict(ends) for method, ends in effect.by_method.items()},
    }


def _peaks(own: LoadEnvelope) -> dict[str, float]:
    return dict(zip(("max", "max_at", "min", "min_at"), (*own.highest, *own.lowest), strict=True))
