"""What every study says about its bridge."""

from typing import TYPE_CHECKING, Any

import numpy as np

from vbi.execution.context import Context
from vbi.io.meshes.write import write_modes
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.structure.beam import Beam
from vbi.structure.bearings import Bearings
from vbi.structure.bridge import Bridge, Effect, Modes, Output
from vbi.structure.deck import GirderBridge
from vbi.structure.layout import Deck
from vbi.structure.lines import Side
from vbi.structure.sections import Composite, Section, section_modulus

if TYPE_CHECKING:  # it would bring in numba, which a study of modes does without
    from vbi.traffic.surfaces import InfluenceSurface

SHOWN_UNITS: dict[Effect, str] = {
    "deflection": "mm",
    "acceleration": "m/s²",
    "moment": "kN·m",
    "shear": "kN",
    "torsion": "kN·m",
    "reaction": "kN",
    "stress": "MPa",
}
_FIBERS = {"bottom": "bottom-fiber", "top": "top-fiber", "slab": "slab"}
_USUAL_MODES = 10


def describe_output(output: Output) -> str:
    """For a sentence: "bottom-fiber stress in girder 4 at x = 10 m"."""
    effect = f"{_FIBERS[output.fiber]} stress" if output.effect == "stress" else output.effect
    girder = f" in girder {output.girder}" if output.girder else ""
    across = "" if output.y is None else f", y = {q(output.y, 'm')}"
    return f"{effect}{girder} {'just ' + output.side if output.side else 'at'} x = {q(output.x, 'm', 4)}{across}"


def bridge_summary(bridge: Bridge, modes: Modes | None = None) -> dict[str, Any]:
    """The summary's `bridge` block, with the frequencies of these modes, or of the lowest ten."""
    modes = modes or bridge.modes(min(_USUAL_MODES, bridge.mode_limit))
    summary: dict[str, Any] = {"spans": list(bridge.spans), "mass": bridge.mass, "frequencies": modes.frequencies}
    if isinstance(bridge, GirderBridge):
        girders = range(1, len(bridge.deck.girders.positions) + 1)
        summary["girders"] = [girder_summary(bridge.deck, girder) for girder in girders]
    return summary


def girder_summary(deck: Deck, girder: int, x: float | None = None, side: Side = "after") -> dict[str, Any]:
    """A girder's section at x, or at the middle of the longest span. The moduli are those of the girder's fibers."""
    composite = deck.composite(girder, x, side)

    def properties(section: Section | Composite) -> dict[str, float | None]:
        bottom, top = section_modulus(section, "bottom"), section_modulus(section, "top")
        return {"I": section.inertia, "section_modulus": bottom, "top_section_modulus": top}

    return {
        "modular_ratio": composite.modular_ratio,
        "Kg": composite.stiffness_parameter,
        "bare": properties(composite.girder),
        "composite": properties(composite),
        "long_term": properties(deck.composite(girder, x, side, lasting=True)),
    }


def girder_stages(deck: Deck) -> dict[str, str]:
    """The keys of `girder_summary` that differ on this deck, and the word for each."""
    return {"bare": "bare", "composite": "composite"} | ({"long_term": "long-term"} if deck.creep > 1 else {})


def _girder_facts(deck: Deck, girder: int) -> list[Fact]:
    """What an engineer checks first about a girder."""
    name, section, stages = f"Girder {girder}, midspan", girder_summary(deck, girder), girder_stages(deck)
    moduli = ", ".join(f"{q(section[key]['section_modulus'], 'm³', 4)} {word}" for key, word in stages.items())
    return [Fact(f"{name}: bottom modulus", moduli), Fact(f"{name}: Kg", section["Kg"], "m⁴")]


def distribution_facts(surface: "InfluenceSurface") -> list[Fact]:
    """AASHTO's distribution factors, if they are the surface's method."""
    if (factors := surface.lane_factors) is None:
        return []
    several = f", {factors.several_lanes:.3f} for several" if factors.several_lanes else ""
    text = f"{factors.one_lane:.3f} for one lane{several}, {factors.fatigue:.3f} for fatigue"
    return [Fact(f"{surface.output.name}: AASHTO's distribution factors", text)]


def bridge_facts(bridge: Bridge) -> list[Fact]:
    """The few lines that `vbi check` shows. Nothing is solved."""
    spans = " + ".join(q(span, "m", 4) for span in bridge.spans)
    if isinstance(bridge, GirderBridge):
        kind = f"{len(bridge.deck.girders.positions)} {bridge.material} girders under a slab"
        deck, middle = bridge.deck, (len(bridge.deck.girders.positions) + 1) // 2
        size = [fact for n in sorted({1, middle}) for fact in _girder_facts(deck, n)]
        size += [Fact("Bearings", _deck_bearings(deck.bearings)), Fact("Unknowns in the mesh", bridge.grid.size)]
    elif isinstance(bridge, Beam):
        modulus = bridge.section.section_modulus
        kind, size = "beam", [Fact("Section modulus", modulus, "m³")] if modulus else []
    else:
        kind, size = "imported model", [Fact("Imported modes", bridge.mode_limit)]
        if bridge.edges:
            size.append(Fact("Imported deck", f"from y = {q(bridge.edges[0], 'm')} to {q(bridge.edges[1], 'm')}"))
    skew = f", skewed by {q(bridge.skew, '°')}" if bridge.skew else ""
    mass = [] if bridge.mass is None else [Fact("Bridge mass", bridge.mass, "t")]
    return [Fact("Bridge", f"{kind}, {spans}{skew}"), *mass, *size]


def bridge_assumptions(bridge: Bridge) -> list[Fact]:
    """Everything about the bridge that an answer rests on, defaults included."""
    facts = bridge_facts(bridge)
    if isinstance(bridge, GirderBridge):
        return facts + _deck_assumptions(bridge.deck)
    if isinstance(bridge, Beam):
        section = bridge.section
        return [
            *facts,
            Fact("Beam's E", bridge.E, "GPa"),
            Fact("Beam's I", section.I, "m⁴"),
            Fact("Mass per length", section.mass, "kg/m"),
            *(
                Fact(
                    f"From {q(s.start, 'm')} to {q(s.end, 'm')}", "I = " + " to ".join(q(end.I, "m⁴") for end in s.ends)
                )
                for s in bridge.segments
            ),
            Fact("Bearings", _bearings(bridge.bearings) or "rigid"),
            Fact("Bridge damping", bridge.damping, "%"),
        ]
    damping = bridge.modes(bridge.mode_limit).damping
    ratios = " to ".join(q(ratio, "%") for ratio in sorted({damping.min(), damping.max()}))
    return [*facts, Fact("Bridge damping", ratios)]


def bridge_method(bridge: Bridge) -> str:
    if isinstance(bridge, GirderBridge):
        return (
            "The slab is modelled by shell finite elements (a Kirchhoff plate with membrane action), and the girders "
            "are Euler-Bernoulli beams set below it. The deck is linear, fully composite and uncracked. A girder's "
            "forces come from virtual work, and include the slab's share."
        )
    if isinstance(bridge, Beam):
        return "The bridge is one linear Euler-Bernoulli beam, solved by finite elements. It does not twist."
    return "The bridge is a set of modes from another program, interpolated along each wheel path."


def write_mesh(context: Context, modes: Modes) -> None:
    """Leave `modes.vtu` among the results, for ParaView."""
    context.write("modes.vtu", lambda path: write_modes(path, modes))


def _deck_assumptions(deck: Deck) -> list[Fact]:
    slab, girders, barriers = deck.slab, deck.girders, deck.barriers
    gaps = np.round(np.diff(girders.positions), 6)
    facts = [
        Fact(
            "Slab",
            f"{q(slab.width, 'm', 4)} by {q(slab.thickness, 'mm')}, E = {q(slab.E, 'GPa')}, {q(slab.density, 'kg/m³')}",
        ),
        Fact("Girders", f"{_section(girders.section)}, E = {q(girders.E, 'GPa')}, {q(girders.density, 'kg/m³')}"),
        Fact("Girder spacing", ", ".join(q(gap, "m") for gap in (gaps if np.ptp(gaps) else gaps[:1]))),
        Fact("Haunch", girders.haunch, "mm"),
    ]
    if girders.haunch and not girders.section.layers:
        facts.append(Fact("Haunch's weight", "left out, since a section given by its properties has no width"))
    for segment in girders.segments:
        which = f"Girders {', '.join(map(str, segment.girders))}" if segment.girders else "Girders"
        label = f"{which} from {q(segment.start, 'm')} to {q(segment.end, 'm')}"
        facts.append(Fact(label, " tapering to ".join(_section(end) for end in segment.ends)))
    for row in deck.diaphragms:
        places = ", ".join(q(x, "m") for x in row.stations)
        role = "carrying the slab" if row.carries_slab else "between the webs"
        facts.append(Fact(f"Diaphragms at {places}", f"{_section(row.section)}, {role}"))
    softening = deck.shear_softening()
    cost = f"; it would lower the first frequency by about {q(softening, '%', 1)}" if softening else ""
    facts.append(Fact("Girders' shear deformation", f"left out{cost}"))
    stiffness = "bending with the deck" if barriers and barriers.structural else "mass only"
    return [
        *facts,
        *([] if deck.diaphragms else [Fact("Diaphragms", "none")]),
        Fact("Barriers", f"{q(barriers.mass, 'kg/m')} each, {stiffness}" if barriers else "none"),
        Fact("Wearing surface", deck.surfacing, "kg/m²"),
        Fact("Bridge damping", deck.damping, "%"),
    ]


def _section(section: Section) -> str:
    name = {"I": "I-section", "T": "T-section", "rectangle": "rectangle", "given": "section"}[section.shape]
    return f"{name} {q(section.depth, 'm')} deep, A = {q(section.area, 'm²')}, I = {q(section.inertia, 'm⁴')}"


def _deck_bearings(bearings: Bearings) -> str:
    held = "every girder pinned" if bearings.hold_each_girder else "the deck held as a whole"
    held += f" at support {bearings.fixed_support}, sliding at the rest"
    assumed = "" if bearings.restraint else " (assumed, since bridge.bearings.restraint is not stated)"
    return "; ".join(filter(None, [_bearings(bearings), "" if bearings.horizontal else held + assumed]))


def _bearings(bearings: Bearings) -> str:
    ways = ("vertical", "MN/m"), ("horizontal", "MN/m"), ("rotational", "MN·m/rad")
    given = [(way, unit, getattr(bearings, way)) for way, unit in ways]
    return "; ".join(f"{way} {', '.join(q(value, unit) for value in values)}" for way, unit, values in given if values)
