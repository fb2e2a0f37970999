"""What are the influence lines and the design load effects?"""

from typing import Any

from vbi.codes.combinations import Combination
from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, bridge_method, distribution_facts, girder_summary
from vbi.execution.context import Context
from vbi.results.display import q
from vbi.results.result import Array, Fact, Result
from vbi.structure.bridge import SI_UNITS
from vbi.structure.deck import GirderBridge
from vbi.studies.envelope.effects import Along, AtOutput, Loaded, along_girders, at_output, by_rank
from vbi.studies.envelope.evidence import sections
from vbi.studies.envelope.headline import answer, headline
from vbi.studies.envelope.plan import Case, Plan, prepare
from vbi.traffic.dead_load import dead_load_warnings
from vbi.traffic.design_effects import Placement
from vbi.traffic.load_models import LoadModel, Train
from vbi.traffic.surfaces import METHOD_NAMES, NOTABLE_SKEW

__all__ = ["Case", "describe", "prepare", "run"]

_METHOD = (
    "Along the road, each vehicle takes its exact worst position, heading and variable spacing. Across it, lanes are "
    "searched for the worst arrangement. Spread loads cover only the areas where they are adverse.",
    "Dead load is each girder's own strip, with the barriers shared equally. On a girder deck, construction is "
    "unshored: the bare girder carries itself and the wet slab, before any rotational springs act. The composite one "
    "carries the barriers and the pavement; on steel, with three times the modular ratio for the slab's creep. "
    "Girders are continuous from the start. Prestress, shrinkage and temperature are left out.",
)


def describe(plan: Plan) -> list[Fact]:
    return [
        *bridge_facts(plan.bridge),
        *(fact for surface in plan.surfaces for fact in distribution_facts(surface)),
        *(Fact(f"{load.name}: {train.name}", _axles(load, train)) for load in plan.loads for train in load.trains),
        Fact("Sections to load", len(plan.surfaces) + sum(map(len, plan.stations))),
    ]


def run(plan: Plan, context: Context) -> Result:
    found = [at_output(plan, surface) for surface in context.track(plan.surfaces, label="Outputs")]
    along = along_girders(plan, context)
    governing = by_rank(found)[0]
    summary = {
        "governing": governing.output.name,
        "distribution": plan.method,
        "outputs": {each.output.name: _output_summary(each) for each in found},
        "loads": {load.name: _load_summary(plan, index, found, along) for index, load in enumerate(plan.loads)},
    }
    warnings = [
        *plan.bridge.warnings(tuple(each.output for each in found), dynamic=False),
        *(warning for surface in plan.surfaces for warning in surface.warnings),
        *(warning for each in found for loaded in each.loads for warning in loaded.live.warnings),
        *(warning for each in found if each.dead for warning in dead_load_warnings(each.surface)),
        *_skewed_dead_load(plan, found),
    ]
    return Result(
        answer(plan, governing, found, along),
        summary,
        headline=headline(plan, governing, found),
        sections=sections(plan, found, along),
        assumptions=[*bridge_assumptions(plan.bridge), *_assumptions(plan)],
        method=[bridge_method(plan.bridge), *_METHOD],
        warnings=list(dict.fromkeys(warnings)),
        arrays=_arrays(plan, found, along),
    )


def _skewed_dead_load(plan: Plan, found: list[AtOutput]) -> list[str]:
    in_shear = any(each.dead and each.output.effect in ("shear", "reaction") for each in found)
    if not in_shear or abs(plan.bridge.skew) <= NOTABLE_SKEW:
        return []
    return [
        "Each girder takes the dead load of its own strip, which ignores the skew. Near an obtuse corner, the "
        "dead-load shear and reaction are larger than shown, and so are the combinations."
    ]


def _output_summary(found: AtOutput) -> dict[str, Any]:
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


def _load_summary(plan: Plan, index: int, found: list[AtOutput], along: list[Along]) -> dict[str, Any]:
    combination = plan.combinations[index]
    return {
        "dynamic_factor": plan.loads[index].axle_allowance,
        "combination": combination.title if combination else None,
        "outputs": {each.output.name: _loaded_summary(plan.loads[index], each, each.loads[index]) for each in found},
        "envelopes": {line.name: line.peaks[index] for line in along},
    }


def _loaded_summary(load: LoadModel, found: AtOutput, loaded: Loaded) -> dict[str, Any]:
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

    return {
        "max": loaded.live.max,
        "min": loaded.live.min,
        "range": loaded.live.max - loaded.live.min if load.fatigue else None,
        "distribution_factor": loaded.distribution_factor,
        "at_max": position(loaded.live.at_max, loaded.with_max),
        "at_min": position(loaded.live.at_min, loaded.with_min),
        "combined": dict(zip(("max", "min"), loaded.combined, strict=True)) if loaded.combined else None,
        "methods": {method: {"max": high, "min": low} for method, (high, low) in loaded.by_method.items()},
    }


def _axles(load: LoadModel, train: Train) -> str:
    """In the first lane."""
    return ", ".join(q(axle * load.lanes[0].axles, "kN") for axle in train.loads)


def _assumptions(plan: Plan) -> list[Fact]:
    curbs = plan.bridge.curbs or plan.bridge.edges
    facts = [Fact("Roadway", curbs[1] - curbs[0], "m") if curbs else Fact("Roadway", "not given: one lane")]
    if isinstance(plan.bridge, GirderBridge):
        facts.append(Fact("Transverse distribution", METHOD_NAMES[plan.method]))
    if plan.added_pavement:
        facts.append(Fact("Added pavement", plan.added_pavement, "kN/m²"))
    for load, source, combination in zip(plan.loads, plan.sources, plan.combinations, strict=True):
        facts += _load_facts(load, source, combination)
    return facts


def _load_facts(load: LoadModel, source: str | None, combination: Combination | None) -> list[Fact]:
    facts = {"source": source} if source else {}
    for train in load.trains:
        offsets = ", ".join(q(offset, "m") for offset in train.offsets)
        track = f"a track of {q(train.track, 'm')}" if train.track else "no track, so one line of loads"
        facts[train.name] = f"{_axles(load, train)} at {offsets}; {track}"
    if len(load.lanes) > 1:
        facts["vehicle's weight by lane"] = ", ".join(
            q(lane.axles * sum(load.trains[0].loads), "kN") for lane in load.lanes
        )
    if load.lanes[0].pressure is not None:
        facts["lane loads"] = ", ".join(q((lane.pressure or 0) * load.loaded_width, "kN/m") for lane in load.lanes)
    if load.pressure:
        facts["on the rest of the roadway"] = q(load.pressure, "kN/m²")
    facts["dynamic factor"] = f"{load.axle_allowance:.4g} on axles, {load.spread_allowance:.4g} on spread loads"
    facts["factor and headings"] = f"{load.factor:g}; {load.direction}"
    if combination:
        pairs = (
            f"{adverse:g} or {relieving:g}" for adverse, relieving in (combination.structure, combination.pavement)
        )
        facts["combination"] = "{}: structure {}, pavement {}, traffic {:g}".format(
            combination.title, *pairs, combination.traffic
        )
    return [Fact(f"{load.name}: {label}", value) for label, value in facts.items()]


def _arrays(plan: Plan, found: list[AtOutput], along: list[Along]) -> dict[str, Array]:
    arrays = {}
    for each in found:
        path, unit = f"outputs/{each.output.name}/influence", SI_UNITS[each.output.effect]
        arrays[f"{path}/x"], arrays[f"{path}/y"] = Array(each.x, "m"), Array(each.y, "m")
        arrays[f"{path}/values"] = Array(each.ordinates, f"{unit}/N")
    for line in along:
        path, unit = f"envelopes/{line.name}", SI_UNITS[line.effect]
        arrays[f"{path}/x"] = Array(line.x, "m")
        arrays |= {f"{path}/dead_load/{stage}": Array(values, unit) for stage, values in line.dead.items()}
        for load, live, combined in zip(plan.loads, line.live, line.combined, strict=True):
            extremes = zip(("max", "min", "combined_max", "combined_min"), (*live, *(combined or ())), strict=False)
            arrays |= {f"{path}/loads/{load.name}/{key}": Array(values, unit) for key, values in extremes}
    return arrays
