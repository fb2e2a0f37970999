"""How the studies show a concrete girder, its loads and their verdict, and what they warn of."""

from vbi.analysis.concrete_girders import Component, Member, Overstress
from vbi.io.schema.concrete import ConcreteSection
from vbi.io.schema.fatigue import Fatigue
from vbi.results.display import q

_NOMINAL_PRESTRESS = (
    "The prestress and the permanent load are taken at their nominal values. Their scatter decides whether the cracks "
    'open, and can lower β by several units: check the girder with the study "concrete-fatigue", or raise the losses.'
)
_ONE_TOTAL = (
    "The permanent moment is one total, so the girder is taken to carry all of it before the slab hardens, which errs "
    "on the safe side. Give it by stage, or set section.slab.propped."
)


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
