"""The case of an envelope study, and what is checked before any load is placed."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from pydantic import Field

from vbi.codes.combinations import Combination
from vbi.errors import InputError, under_key
from vbi.io.schema.base import AreaLoad, Schema, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.structure.basis import mesh_lines
from vbi.structure.beam import Beam
from vbi.structure.bridge import Bridge, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.lines import merge_breaks
from vbi.traffic.dead_load import has_dead_load
from vbi.traffic.design_effects import loaded_roadway
from vbi.traffic.load_models import LoadModel
from vbi.traffic.surfaces import InfluenceSurface, Method, influence_surface

MAX_PLACINGS = 50_000
"""Sections times load vehicles."""
DECK_DIVISIONS, LINE_DIVISIONS = 10, 20
"""Of a span: the default on a finite-element deck and on a line, and the fewest among which a peak is sought."""


class EnvelopeTable(Schema):
    divisions: int | None = Field(
        None,
        ge=0,
        description="Into how many parts each span is divided for the envelopes along it: by default 10 on a "
        "finite-element deck, and otherwise 20. The extremes are sought between them too. With 0 only the outputs' own "
        "sections are loaded.",
    )
    added_pavement: AreaLoad = Field(0.0, ge=0, description="Dead load on the roadway for future resurfacing.")


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge: a table, a name from the models, or a path.")
    outputs: OutputList = Field(min_length=1, description="The sections. Each effect among them gets an envelope too.")
    loads: list[DesignLoad] = Field([], description="The design loads. Without any, the study gives influence lines.")
    distribution: DistributionKey = "deck"
    envelope: EnvelopeTable = Field(
        default_factory=EnvelopeTable, description="The envelopes along the spans, and extra dead load."
    )


@dataclass(frozen=True)
class Plan:
    """`stations` hold, for each effect and girder among the outputs, the sections of its envelope."""

    bridge: Bridge
    method: Method
    surfaces: tuple[InfluenceSurface, ...]
    stations: tuple[tuple[Output, ...], ...]
    loads: tuple[LoadModel, ...]
    sources: tuple[str | None, ...]
    combinations: tuple[Combination | None, ...]
    added_pavement: float


def prepare(case: Case) -> Plan:
    bridge = build_bridge(case.bridge)
    outputs = build_outputs(bridge, case.outputs)
    for index, output in enumerate(outputs):
        if output.effect == "acceleration":
            remedy = 'Ask for it in the study "crossing"'
            raise InputError("an influence line gives no acceleration", remedy, key=f"outputs[{index}].effect")
    if case.envelope.added_pavement and bridge.curbs is None:
        raise InputError("this needs the roadway's width", "Give bridge.roadway", key="envelope.added_pavement")
    surfaces = tuple(influence_surface(bridge, output, case.distribution) for output in outputs)
    loads: list[LoadModel] = []
    for index, table in enumerate(case.loads):
        with under_key(f"loads[{index}]"):
            loads.append(table.build(bridge, combined=True))
            if loads[-1].name in [load.name for load in loads[:-1]]:
                raise InputError(f"two loads are named {loads[-1].name!r}", "Give each its own name", key="name")
            for surface in surfaces:
                loaded_roadway(loads[-1], surface)
    method = case.distribution if bridge.edges else "deck"
    on_line = bridge.edges is None or method != "deck"
    stations = _stations(bridge, outputs, case.envelope.divisions, on_line, sum(len(load.trains) for load in loads))
    _set_aside(case, surfaces, bool(stations))
    return Plan(
        bridge,
        method,
        surfaces,
        stations,
        tuple(loads),
        tuple(load.source for load in loads),
        tuple(load.combination for load in loads),
        case.envelope.added_pavement,
    )


def _set_aside(case: Case, surfaces: tuple[InfluenceSurface, ...], enveloped: bool) -> None:
    if surfaces[0].bridge.edges is None:
        case.set_aside("distribution", because="a beam has no girders to share a load among")
    if case.envelope.divisions and not enveloped:
        because = "an envelope needs a load, and an effect that the bridge gives all along its spans"
        case.envelope.set_aside("divisions", because=because)
    weightless = not any(map(has_dead_load, surfaces))
    if weightless:
        case.envelope.set_aside("added_pavement", because="none of these outputs has a dead load")
    for table in case.loads:
        if weightless and table.combination != "none":
            table.set_aside("combination", because="none of these outputs has a dead load")
        if all(surface.lane_factors for surface in surfaces):
            table.set_aside("y", because="AASHTO's factors already put each vehicle in its worst place")


def _stations(
    bridge: Bridge, outputs: tuple[Output, ...], divisions: int | None, on_line: bool, trains: int
) -> tuple[tuple[Output, ...], ...]:
    usual = LINE_DIVISIONS if on_line else DECK_DIVISIONS
    divisions = usual if divisions is None else divisions
    kinds = list(dict.fromkeys(_kind(output) for output in outputs if output.effect != "reaction"))
    if not (divisions and trains and isinstance(bridge, Beam | GirderBridge)):
        kinds = []
    if (len(outputs) + len(kinds) * len(bridge.spans) * (divisions + 1)) * trains > MAX_PLACINGS:
        raise InputError(
            f"sections times load vehicles pass the limit of {MAX_PLACINGS:,}",
            "Use fewer divisions, outputs or loads",
            key="envelope.divisions",
        )
    stations = (
        sections_along(bridge, kind, divisions, [bridge.section_of(own)[0] for own in outputs if _kind(own) == kind])
        for kind in kinds
    )
    return tuple(sections for sections in stations if all(has_output(bridge, section) for section in sections))


def sections_along(bridge: Bridge, kind: Output, divisions: int, more: list[float]) -> tuple[Output, ...]:
    """With one on each side of a jump: shear and torsion jump over a pier, and stress at a change of section."""
    even = [np.linspace(start, end, divisions + 1) for start, end in pairwise(bridge.supports)]
    x = merge_breaks(*even, more)
    jumps = mesh_lines(bridge.supports, bridge.section_changes if kind.effect == "stress" else [])
    return tuple(
        replace(kind, x=at, side="before" if at == end else "after")
        for start, end in pairwise(jumps.tolist())
        for at in (start, *x[(x > start + 1e-6) & (x < end - 1e-6)].tolist(), end)
    )


def _kind(output: Output) -> Output:
    return replace(output, name="", x=0.0, side=None)


def has_output(bridge: Bridge, output: Output) -> bool:
    try:
        bridge.check_output(output)
    except InputError:
        return False
    return True
