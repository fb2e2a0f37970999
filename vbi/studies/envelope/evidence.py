"""The tables and figures of an envelope study."""

import numpy as np

from vbi.descriptions.bridge import SHOWN_UNITS, describe_output, girder_summary
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule, Surface
from vbi.results.display import q
from vbi.results.result import Block, Cell, Column, Section, Table
from vbi.structure.bridge import Bridge, Effect
from vbi.structure.deck import GirderBridge
from vbi.studies.envelope.effects import WHEEL, Along, AtOutput, by_rank
from vbi.studies.envelope.plan import Plan
from vbi.traffic.design_effects import Placement
from vbi.traffic.surfaces import METHOD_NAMES

_MOST_CHARTS = 8
_STAGE_NAMES = ("Girder", "Slab and barriers", "Pavement", "Total")


def sections(plan: Plan, found: list[AtOutput], along: list[Along]) -> list[Section]:
    influence = Panels(
        "Influence surfaces" if plan.bridge.edges else "Influence lines",
        [_influence_chart(plan, each) for each in by_rank(found)[:_MOST_CHARTS]],
        f"The effect of one wheel of {q(WHEEL, 'kN')}."
        + (f" The dots show where {plan.loads[0].name} gives its larger effect." if plan.loads else ""),
        min(len(found), 2),
    )
    parts: dict[str, list[Block]] = {
        "Design effects": [block for each in found if plan.loads for block in _effect_tables(plan, each)],
        "Sections and distribution factors": _girder_tables(plan, found),
        "Envelopes along the span": [_envelope_figure(plan, along), *(_envelope_table(plan, line) for line in along)]
        if along
        else [],
        "Influence of a wheel": [influence],
        "Transverse distribution": _distribution(plan, found),
        "Dead load": _dead_tables(found),
    }
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


def _effect_tables(plan: Plan, found: AtOutput) -> list[Table]:
    unit, others = SHOWN_UNITS[found.output.effect], list(found.loads[0].with_max)
    factored = any(loaded.combined for loaded in found.loads)
    rows: list[list[Cell]] = []
    for load, loaded in zip(plan.loads, found.loads, strict=True):
        ends = ("max", loaded.live.at_max, loaded.with_max), ("min", loaded.live.at_min, loaded.with_min)
        for end, (word, placement, accompanying) in enumerate(ends):
            combined = [loaded.combined[end] if loaded.combined else None] if factored else []
            rows.append(
                [load.name, word, placement.effect, *combined, *accompanying.values(), _where(found, placement)]
            )
    columns = [
        Column("Load"),
        Column("Peak"),
        Column("Traffic", unit),
        *([Column("Factored, with dead load", unit)] if factored else []),
        *(Column(f"With {effect}", SHOWN_UNITS[effect]) for effect in SHOWN_UNITS if effect in others),
        Column("Front axles"),
    ]
    return [Table(found.output.name, columns, rows, f"The {describe_output(found.output)}.")]


def _girder_tables(plan: Plan, found: list[AtOutput]) -> list[Block]:
    bridge = plan.bridge
    if not isinstance(bridge, GirderBridge):
        return []
    stages = {"bare": "Bare", "composite": "Composite"} | ({"long_term": "Long-term"} if bridge.deck.creep > 1 else {})
    fibers = {"section_modulus": "bottom", "top_section_modulus": "top"}
    moduli: list[list[Cell]] = []
    factors: list[list[Cell]] = []
    for each in found:
        name, girder = each.output.name, each.output.girder
        if girder:
            section = girder_summary(bridge.deck, girder, *bridge.section_of(each.output))
            values = [section[stage][fiber] for fiber in fibers for stage in stages]
            moduli.append([name, section["modular_ratio"], section["Kg"], *values])
        if code := each.code_factors:
            applied = [loaded.distribution_factor for loaded in each.loads]
            factors.append([name, code.one_lane, code.several_lanes or None, code.fatigue, *applied])
    columns = [Column(f"{stage}, {fiber}", "m³") for fiber in fibers.values() for stage in stages.values()]
    labels = ["AASHTO, one lane", "AASHTO, several lanes", "AASHTO, fatigue", *(load.name for load in plan.loads)]
    tables = [
        Table(
            "Section moduli",
            [Column("Output"), Column("Modular ratio n"), Column("Kg", "m⁴"), *columns],
            moduli,
            "At the girder's bottom and top, with its tributary slab. Kg is AASHTO's longitudinal stiffness parameter.",
        ),
        Table(
            "Distribution factors",
            [Column("Output"), *(Column(label, digits=3) for label in labels)],
            factors,
            "In lanes per girder. A load's own is its larger peak over that of one lane on the girder alone, by the "
            f"method of the answer: {METHOD_NAMES[plan.method]}. A load whose lanes differ has none.",
        ),
    ]
    return [table for table in tables if table.rows]


def _where(found: AtOutput, placement: Placement) -> str:
    places = []
    for vehicle in placement.vehicles:
        across = f", y = {q(round(vehicle.y, 2), 'm')}" if found.surface.places_across else ""
        places.append(f"x = {q(round(vehicle.x[0], 2), 'm', 4)}{across}{' backward' * vehicle.backward}")
    count = f" in {len(places)} lanes" if len(places) > 1 else ""
    return f"{placement.train.name}{count}: {'; '.join(dict.fromkeys(places))}" if places else "no vehicle"


def _piers(bridge: Bridge) -> list[Mark]:
    return [Rule("x", x, color="light") for x in bridge.supports[1:-1]]


def _influence_chart(plan: Plan, found: AtOutput) -> Chart:
    bridge, unit, name = plan.bridge, SHOWN_UNITS[found.output.effect], found.output.name
    live = found.loads[0].live if found.loads else None
    placement = None if live is None else live.at_max if live.max >= -live.min else live.at_min
    vehicles = placement.vehicles if placement else ()
    if not bridge.edges:
        values = WHEEL * found.ordinates[0]
        marks = [*_piers(bridge), Rule("y", 0.0), Line(found.x, values, color=0)]
        for vehicle in vehicles[:1]:
            x = vehicle.x[(vehicle.loads > 0) & (np.abs(vehicle.x - bridge.length / 2) <= bridge.length / 2)]
            marks.append(Line(x, WHEEL * bridge.influence(found.output)(x), style="points", color="black"))
        return Chart(name, Axis("Wheel's x", "m"), Axis(found.output.effect.capitalize(), unit), marks)
    x, y = np.meshgrid(found.x, found.y)
    shear = y if found.surface.along is None else found.surface.girder_y or 0.0
    marks = [
        Surface(x + shear * np.tan(bridge.skew), y, WHEEL * found.ordinates, found.output.effect.capitalize(), unit)
    ]
    for vehicle in vehicles if found.surface.places_across else ():
        track = placement.train.track if placement else 0.0
        wheels = np.meshgrid(vehicle.x[vehicle.loads > 0], [vehicle.y - track / 2, vehicle.y + track / 2])
        marks.append(Line(wheels[0].ravel(), wheels[1].ravel(), style="points", color="black"))
    return Chart(name, Axis("x", "m"), Axis("y", "m"), marks)


def _envelope_figure(plan: Plan, along: list[Along]) -> Panels:
    charts = []
    for line in along[:_MOST_CHARTS]:
        marks = [*_piers(plan.bridge), Rule("y", 0.0)]
        for color, (load, (high, low)) in enumerate(zip(plan.loads, line.live, strict=True)):
            marks += [Line(line.x, high, load.name, color=color), Line(line.x, low, color=color)]
        if line.dead:
            marks.append(Line(line.x, np.sum(list(line.dead.values()), axis=0), "Dead load", "dashed", "black"))
        axis = Axis(line.effect.capitalize(), SHOWN_UNITS[line.effect], reverse=line.effect == "deflection")
        charts.append(Chart(line.name.capitalize(), Axis("x", "m"), axis, marks))
    return Panels("Envelopes", charts, "Traffic with its dynamic allowance, before load factors.", min(len(charts), 2))


def _envelope_table(plan: Plan, line: Along) -> Table:
    values = {"Dead load": np.sum(list(line.dead.values()), axis=0)} if line.dead else {}
    for load, live, combined in zip(plan.loads, line.live, line.combined, strict=True):
        ends = zip(("max", "min", "factored max", "factored min"), (*live, *(combined or ())), strict=False)
        values |= {f"{load.name}, {word}": each for word, each in ends}
    table = np.column_stack([line.x, *values.values()])
    # What is left of a zero by rounding would be printed in full.
    table[:, 1:][np.abs(table[:, 1:]) < 1e-7 * np.abs(table[:, 1:]).max()] = 0.0
    columns = [Column("x", "m"), *(Column(label, SHOWN_UNITS[line.effect]) for label in values)]
    return Table(f"Envelope of {line.name}", columns, table.tolist())


def _by_effect(found: list[AtOutput]) -> dict[Effect, list[AtOutput]]:
    """A table's column has one unit."""
    effects = dict.fromkeys(each.output.effect for each in found)
    return {effect: [each for each in found if each.output.effect == effect] for effect in effects}


def _dead_tables(found: list[AtOutput]) -> list[Block]:
    return [
        Table(
            f"Dead-load {effect} by stage",
            [Column("Output"), *(Column(name, SHOWN_UNITS[effect]) for name in _STAGE_NAMES)],
            [[each.output.name, *each.dead.values(), sum(each.dead.values())] for each in group],
        )
        for effect, group in _by_effect([each for each in found if each.dead]).items()
    ]


def _method_table(plan: Plan, effect: Effect, found: list[AtOutput]) -> Table:
    rows: list[list[Cell]] = []
    for each in found:
        for load, loaded in zip(plan.loads, each.loads, strict=True):
            end = 0 if loaded.live.max >= -loaded.live.min else 1
            cells = [loaded.by_method[method][end] if method in loaded.by_method else None for method in METHOD_NAMES]
            rows.append([each.output.name, load.name, *cells])
    columns = [Column("Output"), Column("Load"), *(Column(name, SHOWN_UNITS[effect]) for name in METHOD_NAMES.values())]
    caption = f"The larger peak of each. The answer uses: {METHOD_NAMES[plan.method]}."
    return Table(f"{effect.capitalize()} by method", columns, rows, caption)


def _distribution(plan: Plan, found: list[AtOutput]) -> list[Block]:
    compared = [each for each in found if len(each.methods) > 1]
    charts = [_share_chart(each) for each in compared if "lever" in each.methods][:_MOST_CHARTS]
    share = "The share of a load along the span that the girder takes, by the load's place across the deck."
    notes = [warning for each in compared for surface in each.methods.values() for warning in surface.warnings]
    return [
        *(_method_table(plan, effect, group) for effect, group in _by_effect(compared).items() if plan.loads),
        *([Panels("Transverse influence lines", charts, share, min(len(charts), 2))] if charts else []),
        *dict.fromkeys(notes),
    ]


def _share_chart(found: AtOutput) -> Chart:
    """The finite elements' share is the effect of a line load on the lengths that are adverse for the girder alone."""
    lever, deck = found.methods["lever"], found.methods["deck"]
    bridge, girder_y = lever.bridge, lever.girder_y or 0.0
    alone = lever.line(girder_y)(found.x + bridge.extent(girder_y)[0])
    adverse = np.gradient(found.x) * (alone * (1 if alone.max() >= -alone.min() else -1) > 0)
    marks: list[Mark] = [Rule("y", 0.0), Rule("x", girder_y, color="light")]
    if adverse @ alone:
        shares = [adverse @ deck.line(y)(found.x + bridge.extent(y)[0]) / (adverse @ alone) for y in found.y]
        marks.append(Line(found.y, shares, METHOD_NAMES["deck"], color="black"))
    y = np.linspace(found.y[0], found.y[-1], 200)
    for color, (method, surface) in enumerate(found.methods.items()):
        if method not in ("deck", "aashto"):
            marks.append(Line(y, surface.share(y), METHOD_NAMES[method], "dashed", color - 1))
    return Chart(found.output.name, Axis("Load's y", "m"), Axis("Share"), marks)
