"""What every study says of where its outputs are, and of the search for the worst place."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from vbi.descriptions.bridge import SHOWN_UNITS, describe_output
from vbi.results.display import q
from vbi.results.result import Array, Block, Column, Fact, Result, Section, Table
from vbi.structure.bridge import Bridge, Output
from vbi.structure.deck import GirderBridge

if TYPE_CHECKING:
    from vbi.analysis.worst_places import WorstPlace

Trial = Callable[[Sequence[Output]], Any]
"""Gives the case with these outputs in the stead of the one that is searched for."""

_METHOD = (
    "A search for the worst place screens each twentieth of each span, and both sides of each support, change of "
    "section and diaphragm, and follows the highest humps to their tops. All other results are those of an ordinary "
    "output at the place found."
)
_ONE_DETAIL = (
    "The search takes the same detail to lie at every place. If it lies only at some, such as the ends of cover "
    "plates, check that this is one of them; if not, the life found is too short, and an output at each gives the true "
    "one."
)


@dataclass(frozen=True)
class Finding:
    """A study's search. If it screened by fatigue damage, `life` is the key of the life in the output's summary.

    `life_label` names that life in the figure, and `growth` is the traffic's, by the year. Another screening
    is drawn in its effect's unit if it is `dimensional`, and otherwise as a share of the largest.
    """

    place: WorstPlace
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
    life: str | None = None
    life_label: str = "Fatigue life"
    growth: float = 0.0
    simulated: Mapping[Output, float] = field(default_factory=dict)
    """The damage at some places in one simulation, in any one unit."""
    dimensional: bool = True


def where(bridge: Bridge, output: Output) -> str:
    """For a sentence: "in girder 2 at x = 5 m, just before the change of section, on its weaker side"."""
    from vbi.structure.stations import changes_section

    girder = f"in girder {output.girder} " if output.girder else ""
    text = f"{girder}at x = {q(output.x, 'm', 4)}" + ("" if output.y is None else f", y = {q(output.y, 'm')}")
    x, side = bridge.section_of(output)
    if x in bridge.supports:
        support = "the pier" if 0 < x < bridge.length else "the last support" if x else "the first support"
        return f"{text}, just {side} {support}" if output.side else f"{text}, at {support}"
    if changes_section(bridge, output):
        if not output.side:
            return f"{text}, at the change of section"
        here, there = (
            abs(bridge.stress_per_moment(output, x, each) or 0.0)
            for each in (side, "after" if side == "before" else "before")
        )
        told = output.effect == "stress" and not np.isclose(here, there, rtol=1e-6, atol=0)
        which = f", on its {'weaker' if here > there else 'stronger'} side" * told
        return f"{text}, just {side} the change of section{which}"
    crossed = [at for row in bridge.deck.diaphragms for at in row.stations] if isinstance(bridge, GirderBridge) else []
    if output.side:
        return f"{text}, just {side} {'the diaphragm' if np.isclose(crossed, x).any() else 'it'}"
    return text


def with_lane(finding: Finding, y: float, stated: bool) -> Finding:
    """For one vehicle that always crosses at this y, which decides the girder. A default deserves a warning."""
    place = finding.place
    if len(place.girders) < 2:
        return finding
    text = (
        f"Girder {place.output.girder} is the worst for {place.output.name} only with the vehicle's center line at "
        f"y = {q(y, 'm')}. In another lane it loads another girder, and an outer one often more."
    )
    if stated:
        return replace(finding, remarks=[text, *finding.remarks])
    return replace(finding, warnings=[f"{text} Give the trucks' lane as ensemble.y.", *finding.warnings])


def place_summary(output: Output) -> dict[str, Any]:
    return {"x": output.x, "girder": output.girder, "side": output.side}


def with_places(result: Result, outputs: Sequence[Output], findings: Sequence[Finding]) -> Result:
    """The result with each output's place in its summary, and with what the searches found."""
    by_name = {output.name: output for output in outputs}
    entries = dict(result.summary.get("outputs") or {name: {} for name in by_name})
    for name, entry in entries.items():
        # A concrete girder's steels are named for their output, as in "midspan bars".
        if output := by_name.get(name) or by_name.get(name.rpartition(" ")[0]):
            entries[name] = place_summary(output) | entry
    if not findings:
        return replace(result, summary=result.summary | {"outputs": entries})
    places, arrays = [finding.place for finding in findings], dict(result.arrays)
    for place in places:
        entries[place.output.name]["search"] = _search_summary(place)
        arrays |= _arrays(place)
    told = {place.output.name: where(place.bridge, place.output) for place in places}
    blocks = [block for each in findings for block in _blocks(each, entries[each.place.output.name])]
    warnings = [text for each in findings for text in (*each.warnings, *_warnings(each, outputs))]
    found = f"The worst place {'; '.join(f'for {name} is {at}' for name, at in told.items())}."
    return replace(
        result,
        remarks=[found, *result.remarks],
        summary=result.summary | {"outputs": entries},
        headline=[*result.headline, *(Fact(f"Worst place for {name}", at) for name, at in told.items())],
        sections=[*result.sections[:1], Section("The worst place", blocks), *result.sections[1:]],
        method=[*result.method, _METHOD],
        warnings=[*result.warnings, *warnings],
        arrays=arrays,
    )


def _search_summary(place: WorstPlace) -> dict[str, Any]:
    return {
        "places": place.places,
        "screened_by": place.screen.name,
        "judged_by": place.judge and place.judge.name,
        "contenders": [place_summary(each.output) | {"screened": each.screened} for each in place.contenders],
    }


def _arrays(place: WorstPlace) -> dict[str, Array]:
    path, lines = f"outputs/{place.output.name}/search", place.girders
    values = np.concatenate([line.values for line in lines])
    return {
        f"{path}/x": Array(np.concatenate([line.x for line in lines]), "m"),
        f"{path}/girder": Array([station.girder or 0 for line in lines for station in line.stations], "1"),
        f"{path}/share_of_largest": Array(values / (values.max() or 1.0), "1"),
    }


def _blocks(finding: Finding, entry: dict[str, Any]) -> list[Block]:
    from vbi.descriptions.plans import life_in_plan, measure_along

    place, name = finding.place, finding.place.output.name
    effect = describe_output(replace(place.output, girder=None, side=None)).partition(" at ")[0]
    text = f"For {name}, the {effect} is worst {where(place.bridge, place.output)}. "
    text += f"The search screened {place.places} places by the {place.screen.name}"
    text += f", and judged the leading {len(place.contenders)} by the {place.judge.name}." if place.judge else "."
    if place.bridge.skew and place.bridge.edges:
        text += " On this skewed deck, x runs along each girder from its own bearing."
    if finding.life:
        life = entry.get(finding.life)
        charts = life_in_plan(place, life, growth=finding.growth, label=finding.life_label, simulated=finding.simulated)
        text += f" {_ONE_DETAIL}"
    else:
        charts = measure_along(place, SHOWN_UNITS[place.output.effect] if finding.dimensional else None)
    return [text, *charts, *_contenders(place), *finding.remarks]


def _contenders(place: WorstPlace) -> list[Table]:
    top = max(each.screened for each in place.contenders)
    if len(place.contenders) < 2 or not top:
        return []
    columns = [Column("Rank"), Column("Place"), Column(f"{place.screen.name.capitalize()}, of the largest", "%", 3)]
    rows = [
        (rank, where(place.bridge, each.output), each.screened / top) for rank, each in enumerate(place.contenders, 1)
    ]
    caption = f"From the worst, by the {(place.judge or place.screen).name}."
    return [Table(f"The leading places for {place.output.name}", columns, rows, caption)]


def _warnings(finding: Finding, outputs: Sequence[Output]) -> list[str]:
    from vbi.structure.stations import has_every_section

    place, found = finding.place, []
    output, bridge, along = place.output, place.bridge, place.search.x == "worst"
    if not place.screened:
        found.append(f"{output.name} is zero at every place that was searched, so its place means nothing.")
    topless = not any(each.effect == "stress" and each.fiber == "top" for each in outputs)
    if along and output.effect == "stress" and output.fiber == "bottom" and len(bridge.spans) > 1 and topless:
        found.append(
            f"The search for {output.name} covers the bottom fiber alone, and counts compression like tension. Near a "
            'pier it is the top that is in tension: search that too, in an output with fiber = "top".'
        )
    if along and output.effect != "reaction" and not has_every_section(bridge, output.effect):
        found.append(
            f"The search for {output.name} covers only the {place.places} places at which the imported bridge gives "
            f"the {output.effect}. It cannot see a change of section between them."
        )
    return found
