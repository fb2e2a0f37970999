"""The keys of an envelope study, and the sections that they ask to load."""

from pydantic import Field

from vbi.analysis.envelopes import LoadedSections
from vbi.errors import under_key
from vbi.io.schema.base import AreaLoad, Schema, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.loads import DesignLoad, DistributionKey
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.traffic.dead_load import has_dead_load


class EnvelopeTable(Schema):
    """The envelopes along the spans, and extra dead load."""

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


def prepare(case: Case) -> LoadedSections:
    bridge, envelope = build_bridge(case.bridge), case.envelope
    outputs, loads = build_outputs(bridge, case.outputs), []
    for index, table in enumerate(case.loads):
        with under_key(f"loads[{index}]"):
            loads.append(table.build(bridge, combined=True))
    loaded = LoadedSections(bridge, outputs, loads, case.distribution, envelope.divisions, envelope.added_pavement)
    _set_aside_idle_keys(case, loaded)
    return loaded


def _set_aside_idle_keys(case: Case, loaded: LoadedSections) -> None:
    if loaded.bridge.edges is None:
        case.set_aside("distribution", because="a beam has no girders to share a load among")
    if case.envelope.divisions and not loaded.stations:
        because = "an envelope needs a load, and an effect that the bridge gives all along its spans"
        case.envelope.set_aside("divisions", because=because)
    weightless = not any(map(has_dead_load, loaded.surfaces))
    if weightless:
        case.envelope.set_aside("added_pavement", because="none of these outputs has a dead load")
    for table in case.loads:
        if weightless and table.combination != "none":
            table.set_aside("combination", because="none of these outputs has a dead load")
        if all(surface.lane_factors for surface in loaded.surfaces):
            table.set_aside("y", because="AASHTO's factors already put each vehicle in its worst place")
