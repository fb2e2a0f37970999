"""How the studies show a concrete girder, its loads and their verdict, and what they warn of."""

from collections.abc import Mapping

import numpy as np

from vbi.analysis.concrete_girders import Component, Member, Overstress
from vbi.analysis.girder_loads import LiveMoment
from vbi.analysis.girder_scatter import Factor
from vbi.concrete.cracked import cracked_properties
from vbi.concrete.section import cracking_moment, gross_properties
from vbi.descriptions.bridge import bridge_assumptions, bridge_facts, describe_output, distribution_facts
from vbi.descriptions.reliability import assessment_table, importance_chart
from vbi.descriptions.traffic import traffic_assumptions, traffic_facts, traffic_warnings, write_traffic
from vbi.execution.context import Context
from vbi.io.schema.concrete import ConcreteSection
from vbi.io.schema.fatigue import Fatigue
from vbi.io.schema.girder_case import GirderCase, MomentCase, Situation
from vbi.reliability.assessment import Assessment
from vbi.results.charts import Axis, Chart, Line, Mark, Rule, Shape
from vbi.results.display import q
from vbi.results.result import Block, Cell, Column, Fact, Section, Table
from vbi.structure.deck import GirderBridge
from vbi.traffic.dead_load import dead_load_warnings
from vbi.traffic.surfaces import METHOD_NAMES

_NOMINAL_PRESTRESS = (
    "The prestress and the permanent load are taken at their nominal values. Their scatter decides whether the cracks "
    'open, and can lower β by several units: check the girder with the study "concrete-fatigue", or raise the losses.'
)
_ONE_TOTAL = (
    "The permanent moment is one total, so the girder is taken to carry all of it before the slab hardens, which errs "
    "on the safe side. Give it by stage, or set section.slab.propped."
)


def verdict(beta: float, target: float) -> str:
    return f"{'meets' if beta >= target else 'is below'} the target of {target:g}"


def index_text(found: Assessment) -> str:
    """β, marked as FORM's where sampling was off or saw no failure."""
    return f"a reliability index β of {found.beta:.2f}" + ("" if found.sampled else " by FORM")


def section_facts(table: ConcreteSection, member: Member) -> list[Fact]:
    section, girder = member.upright, member.section
    outline = f"{girder.shape}, {q(float(girder.depth), 'mm')} deep" + ", under a slab" * bool(girder.slab_width)
    facts = [Fact("Section", outline), Fact("Bending", member.sense)]
    facts += [Fact("Source of the section", table.source)] if table.source else []
    concretes = {"Concrete strength": girder.concrete, "Slab strength": girder.slab_concrete}
    facts += [Fact(label, float(each.strength), "MPa") for label, each in concretes.items() if each]
    for name, layers in (("bars", section.bars), ("tendons", section.tendons)):
        facts += [Fact(f"Area of the {name}", float(sum(s.area for s in layers)), "cm²")] if layers else []
    if section.tendons:
        facts.append(Fact("Prestress after losses", float(sum(t.area * t.prestress for t in section.tendons)), "kN"))
    for effect in member.stages:
        facts.append(Fact(f"Permanent {effect}", float(member.dead(effect)), "kN" if effect == "shear" else "kN·m"))
    return facts


def section_summary(member: Member) -> dict[str, float]:
    """Nominal properties, in the girder's concrete, with depths from the compressed face and moments as sizes."""
    section = member.facing
    gross, cracked = gross_properties(section), cracked_properties(section)
    values = {
        "area": gross.area,
        "centroid": gross.centroid,
        "inertia": gross.inertia,
        "cracked_neutral_axis": cracked.neutral_axis,
        "cracked_inertia": cracked.inertia,
        "decompression_moment": cracking_moment(section, 0.0),
        "cracking_moment": member.cracking_moment(),
    }
    return {key: float(value) for key, value in values.items()}


def girder_blocks(member: Member, neutral_axis: float | None = None) -> list[Block]:
    return [_section_chart(member, neutral_axis), _section_table(member)]


def bending_sections(
    found: Assessment, factors: Mapping[str, Factor], member: Member, neutral_axis: float
) -> list[Section]:
    """Those that the two studies of the largest moment share."""
    importance = [importance_chart(found.form)] if found.form.converged else []
    return [
        Section("Reliability", [assessment_table(found), *importance, factors_table(factors)]),
        Section("The girder", girder_blocks(member, neutral_axis)),
    ]


def _section_table(member: Member) -> Table:
    units = ("m²", "mm", "m⁴", "mm", "m⁴", "kN·m", "kN·m")
    rows = [
        [key.replace("_", " ").capitalize(), q(value, unit, 4)]
        for (key, value), unit in zip(section_summary(member).items(), units, strict=True)
    ]
    caption = (
        "The values are nominal, in terms of the girder's concrete, with depths from the compressed face. The cracked "
        "values leave out any prestress. The two moments take the section as built all at once, which can overstate "
        "them under a slab."
    )
    return Table("Section properties", [Column("Property"), Column("Value")], rows, caption)


def _section_chart(member: Member, neutral_axis: float | None) -> Chart:
    """`neutral_axis` is a depth from the compressed face."""
    section, height = member.upright, float(member.section.height)
    marks: list[Mark] = []
    for topping, color in ((False, "light"), (True, "gray")):
        edge = [
            (float(width) / 2, float(depth))
            for top, band in section.stacked()
            if band.topping == topping
            for width, depth in ((band.top_width, top), (band.bottom_width, top + band.height))
        ]
        if edge:
            x, y = np.array(edge).T
            marks.append(Shape(np.r_[x, -x[::-1]], np.r_[y, y[::-1]], color=color))  # type: ignore[arg-type]
    for name, layers, across in (("Tendons", section.tendons, (0,)), ("Bars", section.bars, (-1, 1))):
        points = [
            (side * float(member.section.web_thickness) / 3, float(layer.depth)) for layer in layers for side in across
        ]
        marks += [Line([x for x, _ in points], [y for _, y in points], name, "points")] if points else []
    if neutral_axis is not None and neutral_axis < height:
        marks.append(Rule("y", height - neutral_axis if member.hogging else neutral_axis, "Neutral axis", "red"))
    caption = "The dots mark the depth of each layer of steel, not its single bars or strands."
    return Chart("The section", Axis("Width", "m"), Axis("Depth", "m", reverse=True), marks, caption, to_scale=True)


def factors_table(factors: Mapping[str, Factor]) -> Table:
    columns = [Column("Variable"), Column("Distribution"), Column("Bias"), Column("CoV", "%", 3), Column("Source")]
    rows: list[list[Cell]] = [
        [name, f.distribution if f.cov else "fixed", f.bias, f.cov, f.source] for name, f in factors.items()
    ]
    caption = "Each variable is an independent factor on its nominal value. The bias is the mean of that factor."
    return Table("Random variables", columns, rows, caption)


def situation_facts(situation: Situation[GirderCase]) -> list[Fact]:
    return [
        *(bridge_facts(situation.bridge) if situation.bridge else []),
        *(fact for surface in situation.surfaces.values() for fact in distribution_facts(surface)),
        *(traffic_facts(situation.traffic.site) if situation.traffic else []),
    ]


def situation_assumptions(situation: Situation[GirderCase]) -> list[Fact]:
    bridge, surfaces, traffic = situation.bridge, list(situation.surfaces.values()), situation.traffic
    if bridge is None:
        return []
    method = METHOD_NAMES[surfaces[0].method] if bridge.edges else "none"
    return [
        *(Fact("Output", describe_output(surface.output)) for surface in surfaces),
        *bridge_assumptions(bridge),
        *(fact for surface in surfaces for fact in distribution_facts(surface)),
        *(traffic_assumptions(traffic.site) if traffic else [Fact("Transverse distribution", method)]),
    ]


def bending_assumptions(situation: Situation[MomentCase], member: Member, live: LiveMoment) -> list[Fact]:
    """The section, the design moment and the traffic's, with where they came from."""
    case = situation.case
    facts = section_facts(case.section, member)
    if situation.design_load:
        load = situation.design_load[0]
        facts += [Fact("Design load", load.name), Fact("Its factor, with impact", load.factor * load.axle_allowance)]
    if situation.design:
        facts.append(Fact("Design moment", " to ".join(q(end, "kN·m", 4) for end in situation.design)))
    if live.traffic:
        facts += [
            Fact("Period", case.target.life, "years"),
            Fact("Crossings in the period", live.crossings),
            Fact("Share of a class's peaks in its tail", case.tail, "%"),
            Fact("Largest moment in the records", live.recorded, "kN·m"),
        ]
    if live.traffic or case.traffic_moment:
        facts.append(Fact("Traffic moment", " to ".join(q(end, "kN·m", 4) for end in (live.low, live.high))))
    return facts + situation_assumptions(situation)


def write_records(situation: Situation[GirderCase], context: Context) -> None:
    if situation.case.traffic and situation.traffic:
        write_traffic(situation.case.traffic, situation.traffic.site, context)


def situation_warnings(situation: Situation[GirderCase]) -> list[str]:
    case, member, bridge, surfaces = situation.case, situation.member, situation.bridge, situation.surfaces
    if bridge is None:
        return []
    outputs = tuple(surface.output for surface in surfaces.values())
    warnings = [*bridge.warnings(outputs, dynamic=False), *(w for s in surfaces.values() for w in s.warnings)]
    if member.section.tendons and len(bridge.spans) > 1 and "moment" in member.stages and not case.permanent.moment:
        warnings.append(
            "The permanent moment leaves out the secondary moment of prestress. Give the sum of both as "
            "permanent.moment."
        )
    computed = [surface for effect, surface in surfaces.items() if effect not in case.permanent.model_fields_set]
    warnings += [warning for surface in computed for warning in dead_load_warnings(surface)]
    # The bridge and the section describe one girder twice, so say when they disagree.
    for output in outputs:
        if isinstance(bridge, GirderBridge) and output.girder:
            deck, own = bridge.deck, float(member.section.height)
            height = deck.section_at(output.girder, output.x).depth + deck.girders.haunch + deck.slab.thickness
            if abs(height / own - 1) > 0.05:
                warnings.append(
                    f"The section is {q(own, 'm')} high, and the bridge's girder with its slab is {q(height, 'm')} at "
                    f"{output.name}. The load effects are the bridge's."
                )
    if situation.traffic and (factor := situation.traffic.assumed_impact):
        warnings.append(
            f"No dynamic factor is given, so the traffic takes NBR 7188's, {factor:.2f}. Set traffic.impact to "
            "change it, or to 1 for static effects."
        )
    warnings += traffic_warnings(situation.traffic.site) if situation.traffic else []
    return [*dict.fromkeys(warnings), *(situation.design_load[1].warnings if situation.design_load else ())]


def reversal_warning(member: Member) -> str:
    other = member.turned().sense
    return f'The live load also puts the section in {other}, which is not assessed. Run bending = "{other}" too.'


def component_warnings(part: Component) -> list[str]:
    """For a study that takes the girder at its nominal values."""
    warnings = [_NOMINAL_PRESTRESS] if part.member.section.tendons else []
    if part.name != "stirrups":
        warnings += staging_warnings(part.member)
    return [*warnings, *map(past_elastic, part.overstress)]


def staging_warnings(member: Member) -> list[str]:
    return [_ONE_TOTAL] if member.carries_total_alone else []


def bend_warnings(component: str, table: Fatigue | None, key: str) -> list[str]:
    """A factor that was meant for the stirrups' bends would count them twice."""
    if component != "stirrups" or table is None or table.curve or table.category or table.strength_factor >= 1:
        return []
    return [
        f"The stirrups' curve already allows for their bends, and {key}.strength_factor lowers it further. For a "
        'factor of your own for the bends, name a straight bar\'s curve with it, such as "fib bar".'
    ]


def strength_warnings(section: ConcreteSection) -> list[str]:
    """No yield strength is safe for every bar, so one that a strength rests on should be given."""
    assumed = [layer for layer in section.bars if "yield_strength" not in layer.model_fields_set]
    if not assumed:
        return []
    return [
        f"The bars are taken to yield at {q(assumed[0].yield_strength, 'MPa')}. Older and North American bars yield "
        "at 220 to 420 MPa, and the strength falls in proportion: give each layer's yield_strength."
    ]


def past_elastic(overstress: Overstress) -> str:
    part, stress, limit = overstress
    return (
        f"Under the largest load the stress in the {part} reaches {q(stress, 'MPa')}, past the {q(limit, 'MPa')} up to "
        "which the analysis is linear. Check the girder's strength before relying on its fatigue life."
    )
