"""How the girder studies show their section and their verdict."""

import numpy as np

from vbi.concrete.cracked import cracked_properties
from vbi.concrete.section import cracking_moment, gross_properties
from vbi.reliability.assessment import Assessment
from vbi.results.charts import Axis, Chart, Line, Mark, Rule, Shape
from vbi.results.display import q
from vbi.results.result import Column, Fact, Table
from vbi.studies.common.concrete import Member


def verdict(beta: float, target: float) -> str:
    return f"{'meets' if beta >= target else 'is below'} the target of {target:g}"


def index_text(found: Assessment) -> str:
    """β, marked as FORM's where sampling was off or saw no failure."""
    return f"β = {found.beta:.2f}" + ("" if found.sampled else " by FORM")


def section_facts(member: Member) -> list[Fact]:
    table, section = member.table, member.section
    outline = f"{table.shape}, {q(table.depth, 'mm')} deep" + (", under a slab" if table.slab else "")
    facts = [Fact("Section", outline), Fact("Bending", member.bending)]
    facts += [Fact("Source of the section", table.source)] if table.source else []
    facts += [Fact("Concrete strength", table.strength, "MPa")]
    facts += [Fact("Slab strength", table.slab.strength, "MPa")] if table.slab else []
    for name, layers in (("bars", section.bars), ("tendons", section.tendons)):
        facts += [Fact(f"Area of the {name}", float(sum(s.area for s in layers)), "cm²")] if layers else []
    if section.tendons:
        facts.append(Fact("Prestress after losses", float(sum(t.area * t.prestress for t in section.tendons)), "kN"))
    for effect in member.stages:
        facts.append(
            Fact(f"Permanent {effect}", float(member.permanent(effect)), "kN" if effect == "shear" else "kN·m")
        )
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


def section_table(member: Member) -> Table:
    units = ("m²", "mm", "m⁴", "mm", "m⁴", "kN·m", "kN·m")
    rows = [
        [key.replace("_", " ").capitalize(), q(value, unit, 4)]
        for (key, value), unit in zip(section_summary(member).items(), units, strict=True)
    ]
    caption = (
        "Nominal values, in the girder's concrete, with depths from the compressed face. The cracked values leave out "
        "any prestress. The two moments take the section as built all at once, which can overstate them under a slab."
    )
    return Table("Section properties", [Column("Property"), Column("Value")], rows, caption)


def section_chart(member: Member, neutral_axis: float | None = None) -> Chart:
    """`neutral_axis` is a depth from the compressed face."""
    section, height = member.section, member.table.height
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
        points = [(side * member.table.web_thickness / 3, float(layer.depth)) for layer in layers for side in across]
        marks += [Line([x for x, _ in points], [y for _, y in points], name, "points")] if points else []
    if neutral_axis is not None and neutral_axis < height:
        marks.append(Rule("y", height - neutral_axis if member.hogging else neutral_axis, "Neutral axis", "red"))
    caption = "The dots mark the depth of each layer of steel, not its single bars or strands."
    return Chart("The section", Axis("Width", "m"), Axis("Depth", "m", reverse=True), marks, caption, to_scale=True)
