"""Dead-load effects by stage of construction.

Each girder carries the weight over its own strip, whatever distributes the traffic. Construction is unshored. The bare
girder carries itself and the wet slab, and turns freely on its bearings. The finished one, composite and held by any
rotational springs, carries the barriers and the pavement. Girders are continuous from the start.
"""

from collections.abc import Callable
from dataclasses import astuple, replace

import numpy as np

from vbi.structure.beam import Beam, BeamSection
from vbi.structure.bridge import DeadLoad, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.lines import Side, gauss_points, merge_breaks
from vbi.structure.segments import Segment
from vbi.traffic.surfaces import InfluenceSurface, on_line_girder


def dead_effects(surface: InfluenceSurface, added_pavement: float = 0.0) -> dict[str, float]:
    """As `dead_stages`, but with the barriers counted in "slab": the codes give the two one load factor."""
    stages = dead_stages(surface, added_pavement)
    if stages:
        stages["slab"] += stages.pop("barriers")
    return stages


def dead_stages(surface: InfluenceSurface, added_pavement: float = 0.0) -> dict[str, float]:
    """The output under each stage's weight; empty where there is none to give, as for torsion or an imported bridge.

    `added_pavement` is a pressure on the roadway, for resurfacing.
    """
    bridge, output = surface.bridge, surface.output
    if not has_dead_load(surface):
        return {}
    weight: Callable[[float], DeadLoad]
    if isinstance(bridge, GirderBridge):
        deck, girder, output = bridge.deck, output.girder or 0, on_line_girder(bridge, output)
        weight, paved = lambda x: deck.dead_load(girder, x), float(np.ptp(np.clip(deck.strip(girder), *deck.curbs)))
        # Creep sheds the slab's stress onto the girder, so the slab's own is largest before it.
        finished = bridge.line_girder(girder, lasting=output.fiber != "slab")
        early = _free_to_turn(_bare(bridge, girder, finished))
    else:
        assert isinstance(bridge, Beam)
        weight, paved, finished = bridge.dead_load, bridge.roadway or 0.0, bridge
        early = _free_to_turn(bridge) if bridge.section.slab_mass else bridge
    own, slab, _, too_early = _effects(early, output, weight, 0.0)
    _, _, pavement, barriers = _effects(finished, output, weight, added_pavement * paved)
    return {"girder": own, "slab": slab - too_early, "barriers": barriers, "pavement": pavement}


def has_dead_load(surface: InfluenceSurface) -> bool:
    bridge, output = surface.bridge, surface.output
    on_girder = isinstance(bridge, GirderBridge) and output.girder is not None and output.effect != "torsion"
    return on_girder or isinstance(bridge, Beam)


def dead_load_warnings(surface: InfluenceSurface) -> list[str]:
    """Where the output's dead load rests on an order of construction that the bridge's description leaves open."""
    bridge, effect, found = surface.bridge, surface.output.effect, []
    if isinstance(bridge, Beam):
        staged = bool(bridge.section.slab_mass)
        if effect in ("stress", "deflection") and (staged or bridge.material == "steel"):
            found.append(
                "A beam has one section, so its dead-load stress and deflection are those of the finished bridge. A "
                'girder that carried its wet slab alone has more: describe that as a bridge of type "girders".'
            )
        if any(bridge.bearings.rotational) and not staged:
            found.append(
                "The rotational springs hold the beam's whole weight, as in a frame cast on falsework. If the slab was "
                "cast before the ends were fixed, the spans carry more: give bridge.slab_mass."
            )
    elif isinstance(bridge, GirderBridge) and bridge.material == "concrete" and any(bridge.deck.bearings.rotational):
        found.append(
            "The girders carry themselves and the wet slab before the rotational springs act. In a frame cast on "
            "falsework, the dead load's hogging at the springs is larger than shown."
        )
    return found


def _effects(beam: Beam, output: Output, weight: Callable[[float], DeadLoad], added: float) -> list[float]:
    """Under each of the weights of a `DeadLoad`."""
    line = beam.influence(output)
    points, weights = gauss_points(merge_breaks(line.breaks, beam.section_changes))
    varying = points.ravel() if beam.segments else points.flat[:1]
    loads = np.array([astuple(weight(x)) for x in varying]) + np.array([0.0, 0.0, added, 0.0])
    return ((weights * line(points)).ravel() @ np.broadcast_to(loads, (points.size, 4))).tolist()


def _free_to_turn(beam: Beam) -> Beam:
    return replace(beam, bearings=replace(beam.bearings, rotational=())) if beam.bearings.rotational else beam


def _bare(bridge: GirderBridge, girder: int, composite: Beam) -> Beam:
    """The same girder, before the slab has hardened."""

    def bare(x: float, side: Side) -> BeamSection:
        section = bridge.deck.section_at(girder, x, side)
        bottom, top = section.stress_per_moment("bottom"), section.stress_per_moment("top")
        return BeamSection(section.inertia, composite.section_at(x, side).mass, 1 / bottom, top / bottom, 0.0)

    parts = [
        Segment(part.start, part.end, bare(part.start, "after"), bare(part.end, "before"))
        for part in composite.segments
    ]
    return replace(composite, section=bare(0.0, "after"), segments=tuple(parts))
