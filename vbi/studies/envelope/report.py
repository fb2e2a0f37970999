"""What an envelope study says: its answer, assumptions, tables and figures."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from vbi.analysis.envelopes import WHEEL, Envelope, Envelopes, LoadedSections, SectionEffects
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, describe_output, girder_stages, girder_summary
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule, Surface
from vbi.results.display import q
from vbi.results.result import Block, Cell, Column, Fact, Section, Table
from vbi.structure.bridge import Bridge, Effect
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import ranked
from vbi.traffic.design_effects import Placement
from vbi.traffic.load_models import LoadModel, Train
from vbi.traffic.surfaces import METHOD_NAMES, InfluenceSurface

METHOD = (
    "Along the road, each vehicle takes its exact worst position, heading and variable spacing. Across it, lanes are "
    "searched for the worst arrangement. Spread loads cover only the areas where they are adverse.",
    "Each girder carries the dead load of its own strip, and an equal share of the barriers. A girder deck is built "
    "unshored: the bare girder carries itself and the wet slab, before any rotational springs act. The composite "
    "girder then carries the barriers and the pavement. On steel, the modular ratio is tripled for those loads, to "
    "allow for the slab's creep. Girders are continuous from the start. Prestress, shrinkage and temperature are left "
    "out.",
)
_SKEWED = (
    "Each girder takes the dead load of its own strip, which ignores the skew. Near an obtuse corner, the "
    "dead-load shear and reaction are larger than shown, and so are the combinations."
)
_USUAL_ROWS, _MOST_CHARTS = 12, 8
_STAGE_NAMES = ("Girder", "Slab and barriers", "Pavement", "Total")


def answer(found: Envelopes) -> str:
    governing = found.governing
    effect, what = governing.output.effect, describe_output(governing.output)
    unit = SHOWN_UNITS[effect]
    if not found.loads:
        return f"A wheel of {q(WHEEL, 'kN')} in its worst place gives a {what} of {q(governing.peak, unit, 4)}."
    name = min(name for name, own in governing.loads.items() if own.peak == governing.peak)
    text = f"The {what} reaches {q(governing.peak, unit, 4)} under {name}"
    text += f", the heaviest of {len(found.loads)} loads." if len(found.loads) > 1 else "."
    factored = [
        (own.combined.peak, name, describe_output(each.output))
        for each in found.outputs.values()
        for name, own in each.loads.items()
        if own.combined and each.output.effect == effect
    ]
    if factored:
        value, name, where = max(factored, key=_by_size)
        subject = "it" if where == what else f"the {where}"
        text += f" Factored and with dead load, {subject} reaches {q(value, unit, 4)}, under {name}."
    if beyond := _beyond_the_outputs(found):
        text += f" Away from the outputs, {beyond[1]} gives a larger {beyond[2]}: {q(beyond[0], unit, 4)}."
    return text


def next_steps(found: Envelopes) -> list[str]:
    output = found.governing.output
    if not found.loads:
        return ["Name a design load in `loads`, such as hl-93 or lm1, to get design effects."]
    steps = []
    if beyond := _beyond_the_outputs(found):
        steps.append(f"Add an output for the {beyond[2]}, and design for that.")
    if output.effect == "deflection":
        return [*steps, f"Compare the deflection at “{output.name}” with your code's limit."]
    if any(own.combined for own in found.governing.loads.values()):
        return [
            *steps,
            f"Check the factored {output.effect} against the design resistance, which is not computed here.",
        ]
    return [*steps, f"Add dead load and load factors before you check “{output.name}” against its resistance."]


def _beyond_the_outputs(found: Envelopes) -> tuple[float, str, str] | None:
    """A value, its load and its place, if the envelope along the span passes the governing output."""
    governing, effect = found.governing, found.governing.output.effect
    anywhere = [
        (value, name, describe_output(replace(line.section, x=round(x, 2), side=None)))
        for line in found.along.values()
        for name, own in line.loads.items()
        for value, x in (own.highest, own.lowest)
        if line.section.effect == effect
    ]
    worst = max(anywhere, key=_by_size, default=None)
    return worst if worst and abs(worst[0]) > 1.02 * abs(governing.peak) else None


def _by_size(candidate: tuple[float, str, str]) -> tuple[float, tuple[float, str, str]]:
    """The rest settles a tie, so that the order of the case's lists cannot."""
    return abs(candidate[0]), candidate


def warnings(found: Envelopes) -> list[str]:
    return [*found.warnings, *([_SKEWED] if found.skewed_dead_load else [])]


def headline(found: Envelopes) -> list[Fact]:
    """In the case's order. A long table keeps the largest peaks, and always each load's worst of each effect."""
    rows, governing, names = list(found.outputs.values()), found.governing, list(found.loads) or [q(WHEEL, "kN")]
    outputs = [each.output for each in rows]
    peaks = [[own.peak for own in each.loads.values()] or [each.peak] for each in rows]
    most = max(_USUAL_ROWS // len(names), len({output.effect for output in outputs}))
    kept = [ranked(outputs, under_load)[:most] for under_load in zip(*peaks, strict=True)]
    facts = [Fact("Governing output", governing.output.name)] if len(rows) > 1 else []
    for row, output in enumerate(outputs):
        for column, name in enumerate(names):
            if row in kept[column]:
                label, unit = f"{output.name} under {name}", SHOWN_UNITS[output.effect]
                facts.append(Fact(label, peaks[row][column], unit, chart=output.name))
                if found.loads and found.loads[name].fatigue:
                    facts.append(Fact(f"{label}: range", rows[row].loads[name].range, unit, chart=output.name))
    if len(rows) > most:
        facts.append(Fact("Smaller peaks, in the report", (len(rows) - most) * len(names)))
    shares = {f"{name} distribution": own.distribution_factor for name, own in governing.loads.items()}
    if code := governing.surface.lane_factors:
        cases = {"one lane": code.one_lane, "several lanes": code.several_lanes or None, "fatigue": code.fatigue}
        shares |= {f"AASHTO's distribution, {case}": value for case, value in cases.items()}
    facts += [
        Fact(f"{governing.output.name}: {label}", value, digits=3, chart="Distribution factor, in lanes")
        for label, value in shares.items()
        if value is not None
    ]
    return [*facts, *_section_facts(governing.surface)]


def _section_facts(surface: InfluenceSurface) -> list[Fact]:
    bridge, output = surface.bridge, surface.output
    if not (isinstance(bridge, GirderBridge) and output.girder):
        return []
    section = girder_summary(bridge.deck, output.girder, *bridge.section_of(output))
    moduli = [
        Fact(f"{output.name}: bottom modulus, {word}", section[key]["section_modulus"], "m³", chart="Bottom modulus")
        for key, word in girder_stages(bridge.deck).items()
    ]
    return [*moduli, Fact(f"{output.name}: Kg", section["Kg"], "m⁴")]


def axle_loads(load: LoadModel, train: Train) -> str:
    """In the first lane."""
    return ", ".join(q(axle * load.lanes[0].axles, "kN") for axle in train.loads)


def assumptions(loaded: LoadedSections) -> list[Fact]:
    facts, curbs = bridge_assumptions(loaded.bridge), loaded.bridge.curbs or loaded.bridge.edges
    facts.append(Fact("Roadway", curbs[1] - curbs[0], "m") if curbs else Fact("Roadway", "not given: one lane"))
    if isinstance(loaded.bridge, GirderBridge):
        facts.append(Fact("Transverse distribution", METHOD_NAMES[loaded.method]))
    if loaded.added_pavement:
        facts.append(Fact("Added pavement", loaded.added_pavement, "kN/m²"))
    return facts + [fact for load in loaded.loads.values() for fact in _load_facts(load)]


def _load_facts(load: LoadModel) -> list[Fact]:
    facts = {"source": load.source} if load.source else {}
    for train in load.trains:
        offsets = ", ".join(q(offset, "m") for offset in train.offsets)
        track = f"a track of {q(train.track, 'm')}" if train.track else "no track, so one line of loads"
        facts[train.name] = f"{axle_loads(load, train)} at {offsets}; {track}"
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
    if combination := load.combination:
        structure, pavement = ("{:g} or {:g}".format(*pair) for pair in (combination.structure, combination.pavement))
        factors = f"structure {structure}, pavement {pavement}, traffic {combination.traffic:g}"
        facts["combination"] = f"{combination.title}: {factors}"
    return [Fact(f"{load.name}: {label}", value) for label, value in facts.items()]


def sections(bridge: Bridge, found: Envelopes) -> list[Section]:
    outputs, first = found.outputs.values(), next(iter(found.loads), None)
    influence = Panels(
        "Influence surfaces" if bridge.edges else "Influence lines",
        [_influence_chart(bridge, each) for each in found.ranked[:_MOST_CHARTS]],
        f"The effect of one wheel of {q(WHEEL, 'kN')}."
        + (f" The dots show where {first} gives its larger effect." if found.loads else ""),
        min(len(outputs), 2),
    )
    tables = [_envelope_table(name, line) for name, line in found.along.items()]
    parts: dict[str, list[Block]] = {
        "Design effects": [_effect_table(each) for each in outputs if found.loads],
        "Sections and distribution factors": _girder_tables(bridge, found),
        "Envelopes along the span": [_envelope_figure(bridge, found), *tables] if tables else [],
        "Influence of a wheel": [influence],
        "Transverse distribution": _distribution(found),
        "Dead load": _dead_tables(outputs),
    }
    return [Section(title, blocks) for title, blocks in parts.items() if blocks]


def _effect_table(found: SectionEffects) -> Table:
    unit, others = SHOWN_UNITS[found.output.effect], next(iter(found.loads.values())).with_max
    factored = any(own.combined for own in found.loads.values())
    rows: list[list[Cell]] = []
    for name, own in found.loads.items():
        for end, placement, accompanying in (("max", own.at_max, own.with_max), ("min", own.at_min, own.with_min)):
            combined = [getattr(own.combined, end) if own.combined else None] if factored else []
            rows.append([name, end, placement.effect, *combined, *accompanying.values(), _where(found, placement)])
    columns = [
        Column("Load"),
        Column("Peak"),
        Column("Traffic", unit),
        *([Column("Factored, with dead load", unit)] if factored else []),
        *(Column(f"With {effect}", SHOWN_UNITS[effect]) for effect in SHOWN_UNITS if effect in others),
        Column("Front axles"),
    ]
    return Table(found.output.name, columns, rows, f"The {describe_output(found.output)}.")


def _girder_tables(bridge: Bridge, found: Envelopes) -> list[Block]:
    if not isinstance(bridge, GirderBridge):
        return []
    stages = girder_stages(bridge.deck)
    fibers = {"section_modulus": "bottom", "top_section_modulus": "top"}
    moduli: list[list[Cell]] = []
    factors: list[list[Cell]] = []
    for name, each in found.outputs.items():
        if girder := each.output.girder:
            section = girder_summary(bridge.deck, girder, *bridge.section_of(each.output))
            values = [section[stage][fiber] for fiber in fibers for stage in stages]
            moduli.append([name, section["modular_ratio"], section["Kg"], *values])
        if code := each.code_factors:
            applied = [own.distribution_factor for own in each.loads.values()]
            factors.append([name, code.one_lane, code.several_lanes or None, code.fatigue, *applied])
    columns = [Column(f"{stage.capitalize()}, {fiber}", "m³") for fiber in fibers.values() for stage in stages.values()]
    labels = ["AASHTO, one lane", "AASHTO, several lanes", "AASHTO, fatigue", *found.loads]
    tables = [
        Table(
            "Section moduli",
            [Column("Output"), Column("Modular ratio n"), Column("Kg", "m⁴"), *columns],
            moduli,
            "The moduli are for the girder's bottom and top, with its tributary slab.",
        ),
        Table(
            "Distribution factors",
            [Column("Output"), *(Column(label, digits=3) for label in labels)],
            factors,
            "The factors are in lanes per girder. A load's own factor is its larger peak, divided by that of one lane "
            "on the girder alone. A load whose lanes differ has none. The method is that of the answer: "
            f"{METHOD_NAMES[found.distribution]}.",
        ),
    ]
    return [table for table in tables if table.rows]


def _where(found: SectionEffects, placement: Placement) -> str:
    places = []
    for vehicle in placement.vehicles:
        across = f", y = {q(round(vehicle.y, 2), 'm')}" if found.surface.places_across else ""
        places.append(f"x = {q(round(vehicle.x[0], 2), 'm', 4)}{across}{' backward' * vehicle.backward}")
    count = f" in {len(places)} lanes" if len(places) > 1 else ""
    return f"{placement.train.name}{count}: {'; '.join(dict.fromkeys(places))}" if places else "no vehicle"


def _piers(bridge: Bridge) -> list[Mark]:
    return [Rule("x", x, color="light") for x in bridge.supports[1:-1]]


def _influence_chart(bridge: Bridge, found: SectionEffects) -> Chart:
    unit, name = SHOWN_UNITS[found.output.effect], found.output.name
    live = next(iter(found.loads.values()), None)
    placement = None if live is None else live.at_max if live.positive_governs else live.at_min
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


def _envelope_figure(bridge: Bridge, found: Envelopes) -> Panels:
    charts = []
    for name, line in list(found.along.items())[:_MOST_CHARTS]:
        marks = [*_piers(bridge), Rule("y", 0.0)]
        for color, (load, own) in enumerate(line.loads.items()):
            marks += [Line(line.x, own.max, load, color=color), Line(line.x, own.min, color=color)]
        if line.dead:
            marks.append(Line(line.x, np.sum(list(line.dead.values()), axis=0), "Dead load", "dashed", "black"))
        effect = line.section.effect
        axis = Axis(effect.capitalize(), SHOWN_UNITS[effect], reverse=effect == "deflection")
        charts.append(Chart(name.capitalize(), Axis("x", "m"), axis, marks))
    return Panels(
        "Envelopes", charts, "The traffic has its dynamic allowance, and no load factor.", min(len(charts), 2)
    )


def _envelope_table(name: str, line: Envelope) -> Table:
    values = {"Dead load": np.sum(list(line.dead.values()), axis=0)} if line.dead else {}
    for load, own in line.loads.items():
        ends = zip(("max", "min", "factored max", "factored min"), own.curves, strict=False)
        values |= {f"{load}, {word}": each for word, each in ends}
    table = np.column_stack([line.x, *values.values()])
    # What is left of a zero by rounding would be printed in full.
    table[:, 1:][np.abs(table[:, 1:]) < 1e-7 * np.abs(table[:, 1:]).max()] = 0.0
    columns = [Column("x", "m"), *(Column(label, SHOWN_UNITS[line.section.effect]) for label in values)]
    return Table(f"Envelope of {name}", columns, table.tolist())


def _by_effect(found: list[SectionEffects]) -> dict[Effect, list[SectionEffects]]:
    """A table's column has one unit."""
    effects = dict.fromkeys(each.output.effect for each in found)
    return {effect: [each for each in found if each.output.effect == effect] for effect in effects}


def _dead_tables(found: Iterable[SectionEffects]) -> list[Block]:
    return [
        Table(
            f"Dead-load {effect} by stage",
            [Column("Output"), *(Column(name, SHOWN_UNITS[effect]) for name in _STAGE_NAMES)],
            [[each.output.name, *each.dead.values(), sum(each.dead.values())] for each in group],
        )
        for effect, group in _by_effect([each for each in found if each.dead]).items()
    ]


def _method_table(used: str, effect: Effect, found: list[SectionEffects]) -> Table:
    rows: list[list[Cell]] = []
    for each in found:
        for load, own in each.loads.items():
            peaks = {method: ends.max if own.positive_governs else ends.min for method, ends in own.by_method.items()}
            rows.append([each.output.name, load, *map(peaks.get, METHOD_NAMES)])
    columns = [Column("Output"), Column("Load"), *(Column(name, SHOWN_UNITS[effect]) for name in METHOD_NAMES.values())]
    caption = f"Each value is the larger peak. The answer uses this method: {used}."
    return Table(f"{effect.capitalize()} by method", columns, rows, caption)


def _distribution(found: Envelopes) -> list[Block]:
    compared = [each for each in found.outputs.values() if len(each.methods) > 1]
    used = METHOD_NAMES[found.distribution]
    charts = [_share_chart(each) for each in compared if "lever" in each.methods][:_MOST_CHARTS]
    share = "The share of a load along the span that the girder takes, by the load's place across the deck."
    notes = [warning for each in compared for surface in each.methods.values() for warning in surface.warnings]
    return [
        *(_method_table(used, effect, group) for effect, group in _by_effect(compared).items() if found.loads),
        *([Panels("Transverse influence lines", charts, share, min(len(charts), 2))] if charts else []),
        *dict.fromkeys(notes),
    ]


def _share_chart(found: SectionEffects) -> Chart:
    marks: list[Mark] = [Rule("y", 0.0), Rule("x", found.methods["lever"].girder_y or 0.0, color="light")]
    if (shares := found.deck_shares()) is not None:
        marks.append(Line(found.y, shares, METHOD_NAMES["deck"], color="black"))
    y = np.linspace(found.y[0], found.y[-1], 200)
    for color, (method, surface) in enumerate(found.methods.items()):
        if method not in ("deck", "aashto"):
            marks.append(Line(y, surface.share(y), METHOD_NAMES[method], "dashed", color - 1))
    return Chart(found.output.name, Axis("Load's y", "m"), Axis("Share"), marks)
