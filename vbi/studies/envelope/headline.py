"""The answer of an envelope study and its short table, which speak of what governs."""

from dataclasses import replace

from vbi.descriptions.bridge import SHOWN_UNITS, describe_output, distribution_facts, girder_facts
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.structure.deck import GirderBridge
from vbi.structure.governing import ranked
from vbi.studies.envelope.effects import WHEEL, Along, AtOutput, larger
from vbi.studies.envelope.plan import Plan
from vbi.traffic.surfaces import InfluenceSurface

_USUAL_ROWS = 12


def answer(plan: Plan, governing: AtOutput, found: list[AtOutput], along: list[Along]) -> str:
    effect, what = governing.output.effect, describe_output(governing.output)
    unit, names = SHOWN_UNITS[effect], [load.name for load in plan.loads]
    if not plan.loads:
        return f"A wheel of {q(WHEEL, 'kN')} in its worst place gives a {what} of {q(governing.peak, unit, 4)}."
    name = min(name for name, loaded in zip(names, governing.loads, strict=True) if loaded.peak == governing.peak)
    text = f"The {what} reaches {q(governing.peak, unit, 4)} under {name}"
    text += f", the heaviest of {len(names)} loads." if len(names) > 1 else "."
    factored = [
        (larger(*loaded.combined), name, describe_output(each.output))
        for each in found
        for name, loaded in zip(names, each.loads, strict=True)
        if loaded.combined and each.output.effect == effect
    ]
    if factored:
        value, name, where = max(factored, key=_by_size)
        subject = "it" if where == what else f"the {where}"
        text += f" Factored and with dead load, {subject} reaches {q(value, unit, 4)}, under {name}."
    anywhere = [
        (peaks[end], name, describe_output(replace(line.section, x=round(peaks[f"{end}_at"], 2), side=None)))
        for line in along
        for name, peaks in zip(names, line.peaks, strict=True)
        for end in ("max", "min")
        if line.effect == effect
    ]
    if anywhere and abs((worst := max(anywhere, key=_by_size))[0]) > 1.02 * abs(governing.peak):
        text += f" Away from the outputs, {worst[1]} gives a larger {worst[2]}: {q(worst[0], unit, 4)}."
    return text


def _by_size(candidate: tuple[float, str, str]) -> tuple[float, tuple[float, str, str]]:
    """The rest settles a tie, so that the order of the case's lists cannot."""
    return abs(candidate[0]), candidate


def headline(plan: Plan, governing: AtOutput, found: list[AtOutput]) -> list[Fact]:
    """In the case's order. A long table keeps the largest peaks, and always each load's worst of each effect."""
    outputs, names = [each.output for each in found], [load.name for load in plan.loads] or [q(WHEEL, "kN")]
    peaks = [[loaded.peak for loaded in each.loads] or [each.peak] for each in found]
    most = max(_USUAL_ROWS // len(names), len({output.effect for output in outputs}))
    kept = [ranked(outputs, under_load)[:most] for under_load in zip(*peaks, strict=True)]
    facts = [Fact("Governing output", governing.output.name)] if len(found) > 1 else []
    for row, each in enumerate(found):
        for column, name in enumerate(names):
            if row in kept[column]:
                label, unit = f"{each.output.name} under {name}", SHOWN_UNITS[each.output.effect]
                facts.append(Fact(label, peaks[row][column], unit))
                if plan.loads and plan.loads[column].fatigue:
                    live = each.loads[column].live
                    facts.append(Fact(f"{label}: range", live.max - live.min, unit))
    if len(found) > most:
        facts.append(Fact("Smaller peaks, in the report", (len(found) - most) * len(names)))
    factors = [
        Fact(f"{governing.output.name}: {load.name} distribution", f"{loaded.distribution_factor:.3f} lanes")
        for load, loaded in zip(plan.loads, governing.loads, strict=True)
        if loaded.distribution_factor is not None
    ]
    return [*facts, *factors, *_section_facts(governing.surface)]


def _section_facts(surface: InfluenceSurface) -> list[Fact]:
    bridge, output = surface.bridge, surface.output
    if not (isinstance(bridge, GirderBridge) and output.girder):
        return []
    section = girder_facts(bridge.deck, output.name, output.girder, *bridge.section_of(output))
    return [*distribution_facts(surface), *section]
