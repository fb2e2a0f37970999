"""What are the bridge's frequencies and mode shapes?"""

import math
from dataclasses import dataclass

from pydantic import Field

from vbi.analysis.worst_places import Measure, find_worst
from vbi.arrays import Floats
from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, bridge_method, bridge_summary, write_mesh
from vbi.descriptions.bridge_charts import cross_section_charts, mode_charts
from vbi.descriptions.places import Finding, Trial
from vbi.errors import InputError
from vbi.execution.context import Context
from vbi.io.meshes.export import export_bridge
from vbi.io.schema.base import Frequency, StudyCase
from vbi.io.schema.bridge import BridgeTable, build_bridge
from vbi.io.schema.outputs import OutputList, build_outputs
from vbi.results.display import q
from vbi.results.result import Array, Column, Fact, Result, Section, Table
from vbi.structure.bridge import Bridge, Output
from vbi.structure.imported import ImportedBridge
from vbi.structure.stations import Search

_USUAL_COUNT = 10
_TRUCK_BANDS = {"their bodies bounce": (1.5, 4.5), "their wheels hop": (8, 15)}  # Hz, in round figures
_DIRECTIONS = ("along the road", "across the road", "vertical")
_FILES = (
    "modes.vtu holds the mesh and every shape: open it in ParaView, and use Warp By Vector. "
    "bridge.toml reads it back as an imported bridge."
)
_IMPORTED_FILES = "modes.vtu holds the mesh and shapes as they were read: in meters, with x along the road and z up."


class Case(StudyCase):
    bridge: BridgeTable = Field(description="The bridge: a table, a shipped name or a path.")
    count: int | None = Field(None, ge=1, description="How many modes. If absent, ten, or all of an imported bridge's.")
    up_to: Frequency | None = Field(None, gt=0, le=1e5, description="Find every mode up to this frequency as well.")
    outputs: OutputList = Field([], description="Effects whose modal values and influence surfaces are exported too.")


@dataclass(frozen=True)
class ModeRequest:
    bridge: Bridge
    outputs: tuple[Output, ...]
    count: int | None
    up_to: float | None


def prepare(case: Case) -> ModeRequest:
    bridge = build_bridge(case.bridge, loaded=bool(case.outputs))
    imported = isinstance(bridge, ImportedBridge)
    if (case.count or 0) > bridge.mode_limit:
        raise InputError(
            f"{case.count} modes are above this bridge's limit of {bridge.mode_limit}", "Ask for fewer", key="count"
        )
    if imported:
        case.set_aside("outputs", because="an imported bridge is not exported again")
    usual = bridge.mode_limit if imported else min(_USUAL_COUNT, bridge.mode_limit)
    count = case.count or (None if case.up_to else usual)
    return ModeRequest(bridge, build_outputs(bridge, case.outputs), count, case.up_to)


def describe(asked: ModeRequest) -> list[Fact]:
    wanted = [f"the lowest {asked.count}"] if asked.count else []
    wanted += [f"all up to {q(asked.up_to, 'Hz')}"] if asked.up_to else []
    return [*bridge_facts(asked.bridge), Fact("Modes", " and ".join(wanted))]


def find_place(asked: ModeRequest, search: Search, trial: Trial, context: Context) -> Finding:
    """There is no load here, so one wheel stands in for it. An acceleration is largest where the modes move most."""
    from vbi.analysis.place_measures import wheel_peak  # it would bring in numba

    measure = wheel_peak(asked.bridge)
    if search.effect == "acceleration":
        modes = asked.bridge.modes(asked.count, up_to=asked.up_to)
        measure = Measure("size of the modes", lambda outputs: [math.hypot(*modes.values(each)) for each in outputs])
    return Finding(find_worst(asked.bridge, search, measure, track=context.track), dimensional=False)


def run(asked: ModeRequest, context: Context) -> Result:
    bridge, imported = asked.bridge, isinstance(asked.bridge, ImportedBridge)
    modes = bridge.modes(asked.count, up_to=asked.up_to)
    mesh, frequencies = modes.mesh(), modes.frequencies
    motions = [_DIRECTIONS[axis] for axis in mesh.main_axes]
    if imported:
        write_mesh(context, modes)
    elif mesh_path := context.path("modes.vtu"):
        context.write("bridge.toml", lambda path: export_bridge(mesh_path, path, bridge, modes, asked.outputs))
    warnings = bridge.warnings(asked.outputs, dynamic=False)
    if asked.up_to and len(modes) == bridge.mode_limit and frequencies[-1] < asked.up_to:
        reach = q(frequencies[-1], "Hz")
        warnings.append(f"The bridge's limit of {len(modes)} modes is reached at {reach}, short of `up_to`.")
    files = _IMPORTED_FILES if imported else _FILES
    sections = [Section("Modes", [_table(frequencies, motions), mode_charts(bridge, modes, 6), files])]
    if drawing := cross_section_charts(bridge, outputs=asked.outputs):
        sections.append(Section("The deck", drawing))
    return Result(
        answer=_answer(frequencies, motions),
        summary={"bridge": bridge_summary(bridge, modes) | {"motions": motions}},
        headline=[
            Fact(f"Mode {number}", value, "Hz", chart="Frequency") for number, value in enumerate(frequencies[:6], 1)
        ],
        sections=sections,
        assumptions=bridge_assumptions(bridge),
        method=[bridge_method(bridge)],
        warnings=warnings,
        next_steps=_next_steps(frequencies, motions),
        arrays={
            "bridge/frequencies": Array(frequencies, "Hz"),
            "bridge/points": Array(mesh.points, "m"),
            "bridge/shapes": Array(mesh.shapes, "1" if imported and not asked.outputs else "kg^-0.5"),
        },
    )


def _answer(frequencies: Floats, motions: list[str]) -> str:
    answer = f"The fundamental frequency is {q(frequencies[0], 'Hz', 4)}."
    if motions[0] != "vertical" and "vertical" in motions:
        vertical = q(frequencies[motions.index("vertical")], "Hz", 4)
        answer += f" That mode moves {motions[0]}; the first vertical one is at {vertical}."
    if len(frequencies) > 1:
        answer += f" The lowest {len(frequencies)} modes reach {q(frequencies[-1], 'Hz')}."
    return answer


def _next_steps(frequencies: Floats, motions: list[str]) -> list[str]:
    vertical = [value for value, motion in zip(frequencies, motions, strict=True) if motion == "vertical"]
    if not vertical:
        return ["Ask for more modes. None of these is vertical, and the vertical ones carry the traffic."]
    first, steps = q(vertical[0], "Hz"), []
    for motion, (low, high) in _TRUCK_BANDS.items():
        if low <= vertical[0] <= high:
            steps.append(
                f"Run the impact study, since trucks can excite this bridge: {motion} at about {low} to {high} Hz."
            )
    return [*steps, f"If the bridge has been measured, compare its first vertical frequency with {first}."]


def _table(frequencies: Floats, motions: list[str]) -> Table:
    columns = [Column("Mode"), Column("Frequency", "Hz"), Column("Period", "s"), Column("Main motion")]
    rows = [
        (n, value, 1 / value, motion) for n, (value, motion) in enumerate(zip(frequencies, motions, strict=True), 1)
    ]
    return Table("Frequencies", columns, rows)
