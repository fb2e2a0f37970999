"""The report of a traffic study: its answer, extremes, block maxima, spectra and damage."""

from collections.abc import Callable, Sequence

import numpy as np

from vbi.analysis.sites import Site
from vbi.analysis.traffic_effects import SIGNS, Extreme, OutputEffects, TrafficEffects, TrafficLoading
from vbi.descriptions.bridge import SHOWN_UNITS, bridge_assumptions, bridge_method, describe_output
from vbi.descriptions.fatigue import aashto_table, curve_facts, life_steps
from vbi.descriptions.fleet import fleet_assumptions
from vbi.descriptions.road import road_facts
from vbi.descriptions.solver import solver_facts
from vbi.descriptions.traffic import traffic_assumptions, traffic_warnings
from vbi.io.wim.writing import timestamps
from vbi.results.charts import Axis, Bars, Chart, Line, Mark, Panels, Rule
from vbi.results.display import counted, q
from vbi.results.result import Block, Cell, Column, Fact, Section, Table
from vbi.studies.traffic import factors_report
from vbi.studies.traffic.case import Case
from vbi.traffic.records import DAY, lane_name

_MOST_CHARTS, _MOST_BARS, _MOST_NAMED = 4, 10, 4
_WORTH_LISTING = 0.05  # of the peak of the other sign
_HEADLINE_OUTPUTS = 6
_VERY_LONG_LIFE = 1000
_BLOCKS, _SPECTRA = "The extreme of each block of time", "Rainflow spectra"
_EXACT = (
    "Static effects are exact for the influence lines. They are evaluated whenever an axle passes a breakpoint of its "
    "line, on both sides of each jump, and at every stationary point between; there is no time step."
)
_COUNTING = {
    True: "Cycles are counted by the rainflow method, without bins. The whole stream is one history, which is closed "
    "at its end as if it repeated.",
    False: "Cycles are counted by the rainflow method, without bins. Each event is one closed loop.",
}
_LIFE = (
    "The life is the time in which Miner's sum on the S-N curve reaches one, with no partial factor, from today's "
    "traffic onward. Growth adds trucks and leaves their weights alone. Damage done in the past is not included."
)


def answer(effects: TrafficEffects) -> str:
    return " ".join(filter(None, [_life_sentence(effects), _peak_sentence(effects)]))


def next_steps(effects: TrafficEffects) -> list[str]:
    worst, loaded, steps = effects.governing, effects.most_loaded, []
    if effects.design_load and (loaded.bias or 0.0) > 1:
        steps.append(f"Check the strength at “{loaded.output.name}”. The traffic exceeds {effects.design_load.name}.")
    checks = {name: each.aashto for name, each in effects.outputs.items() if each.aashto}
    if failing := [name for name, each in checks.items() if not (each.infinite_life.passes or each.finite_life.passes)]:
        steps.append(f"Assess “{'”, “'.join(failing)}” further, where both of AASHTO's fatigue checks fail.")
    if worst.life is not None:
        steps += life_steps(worst.output.name, worst.life)
    longer = 'For a design peak, run the study "extreme-traffic". A longer time brings heavier trucks than these.'
    return [*steps, longer][:3]


def remarks(effects: TrafficEffects) -> list[str]:
    return [factors_report.sentence(effects.factors, effects.static_governing)] if effects.factors else []


def figure_title(effects: TrafficEffects) -> str:
    return _BLOCKS if effects.governing.life is None else _SPECTRA


def _life_sentence(effects: TrafficEffects) -> str:
    site, worst = effects.site, effects.governing
    if worst.life is None:
        return ""
    assert worst.detail and worst.detail.curve
    name, curve = worst.output.name, worst.detail.curve.name
    growth = f" and a growth of {q(site.traffic.growth, '%', 2)} a year" if site.traffic.growth else ""
    volume = f"{q(site.intake.adtt or 0.0)} trucks a day{growth}"
    if not worst.damage_per_year:
        return f"These vehicles do no fatigue damage on {curve}: none of their stress ranges is above the cut-off."
    if worst.life == np.inf:
        return f"At {volume}, the damage at “{name}” never adds up to failure on {curve}."
    life = f"over {_VERY_LONG_LIFE} years" if worst.life > _VERY_LONG_LIFE else q(worst.life, "years")
    basis = " with no dynamic factor" if effects.lacks_dynamics else ""
    return f"At {volume}, the fatigue life{basis} is {life} on {curve}, and “{name}” governs."


def _peak_sentence(effects: TrafficEffects) -> str:
    worst, intake = effects.most_loaded, effects.site.intake
    period = f" over {q(intake.days, 'days')}" if intake.days and intake.days > 1 else ""
    peak = q(worst.peak, _unit(worst), 4)
    vehicles = counted(intake.kept, "vehicle")
    sentence = f"Under {vehicles}{period}, the {worst.output.effect} “{worst.output.name}” reaches {peak}"
    if worst.bias and effects.design_load:
        sentence += f", which is {worst.bias:.2f} times the effect of {effects.design_load.name}"
    return sentence + "."


def headline(effects: TrafficEffects) -> list[Fact]:
    facts = [Fact("Vehicles kept", effects.site.intake.kept), Fact("Trucks a day", effects.site.intake.adtt)]
    for each in effects.ranking[:_HEADLINE_OUTPUTS]:
        name = each.output.name
        facts.append(Fact(f"{name}: peak", each.peak, _unit(each)))
        if each.design:
            facts.append(Fact(f"{name}: bias, the peak over the design load's", each.bias, digits=3))
        if each.life is not None:
            facts.append(Fact(f"{name}: fatigue life", each.life if each.life < np.inf else "not reached", "years", 3))
    name = effects.static_governing
    if factors := effects.outputs[name].factors:
        facts += [
            Fact(f"{name}: mean impact", factors.mean_impact, "%", 3),
            Fact(f"{name}: characteristic ratio", factors.characteristic_ratio, digits=3),
            Fact(f"{name}: fatigue-equivalent factor", factors.fatigue_factor, digits=3),
        ]
    return facts


def assumptions(case: Case, loading: TrafficLoading, effects: TrafficEffects) -> list[Fact]:
    facts = [*bridge_assumptions(effects.site.bridge), *traffic_assumptions(effects.site)]
    facts.append(Fact("Length of a block", loading.block, "days"))
    if any(each.aashto for each in effects.outputs.values()):
        facts.append(Fact("Design life in AASHTO's checks", loading.life, "years"))
    if load := loading.design_load:
        facts.append(Fact("Design load", load.name + (f", times {load.factor:g}" if load.factor != 1 else "")))
        facts.append(Fact("Dynamic factor on its axles", load.axle_allowance))
    if loading.detail:
        facts += curve_facts(loading.detail)
    if effects.factors:
        fleet = effects.factors.fleet
        facts += road_facts(fleet.roads[0]) + fleet_assumptions(fleet, case.fleet) + solver_facts(fleet.plans[0].chosen)
    return facts


def method(effects: TrafficEffects) -> list[str]:
    return [
        bridge_method(effects.site.bridge),
        _EXACT,
        _COUNTING[effects.site.arrangement == "stream"],
        *([] if effects.governing.life is None else [_LIFE]),
        *(factors_report.method(effects.factors.fleet) if effects.factors else []),
    ]


def warnings(effects: TrafficEffects) -> list[str]:
    site = effects.site
    found = [*site.bridge.warnings(site.outputs, dynamic=site.sprung), *traffic_warnings(site), *effects.warnings]
    if effects.factors:
        found += factors_report.warnings(effects.factors)
    if effects.lacks_dynamics and any(each.detail and each.detail.curve for each in effects.outputs.values()):
        found.append("The life is for static effects, and so likely too long. Set traffic.impact or traffic.dynamic.")
    return list(dict.fromkeys(found))


def sections(effects: TrafficEffects) -> list[Section]:
    site, outputs = effects.site, list(effects.outputs.values())
    return [
        _extremes_section(site, outputs, effects.ranking),
        _fatigue_section(site, outputs),
        *([factors_report.section(effects.factors, effects.static_governing)] if effects.factors else []),
    ]


def _extremes_section(site: Site, outputs: Sequence[OutputEffects], ranking: Sequence[OutputEffects]) -> Section:
    """Tables keep the case's order. Only some outputs are drawn, so figures follow the `ranking`."""
    blocks: list[Block] = [_peaks_table(outputs)]
    caption = "The lines are the static influence lines of the loaded lanes. The points are the axles at the peak."
    drawn = [each for each in ranking if each.extremes[each.side]]
    blocks += _panels("The governing events", drawn, lambda each: _position_chart(site, each), caption)
    blocks += [_events_table(site, each) for each in drawn]
    if len(outputs[0].blocks.start) > 1:
        caption = f"{_basis(site)} Blocks that the records cover only in part are left out."
        blocks += _panels(_BLOCKS, drawn, _block_chart, caption)
        blocks.append(_block_table(outputs))
    return Section("Extremes", blocks)


def _fatigue_section(site: Site, outputs: Sequence[OutputEffects]) -> Section:
    cycled = [each for each in outputs if each.cycles.count]
    # Stresses first, the most damaged leading.
    cycled.sort(key=lambda each: -each.cycles.damage.sum() if each.detail else 1.0)
    blocks: list[Block] = [_cycles_table(site, outputs)]
    if checks := {each.output.name: each.aashto for each in outputs if each.aashto}:
        blocks.append(aashto_table(checks))
    blocks += _panels(
        _SPECTRA, cycled, _spectrum_chart, f"The bars count the cycles of the whole record. {_basis(site)}"
    )
    blocks += _panels("Damage by class", cycled, _share_chart)
    blocks += [_share_table(cycled, by) for by in ("class", "lane")]
    return Section("Cycles and fatigue", [*blocks, *map(_spectrum_table, cycled)])


def _panels(
    title: str, outputs: Sequence[OutputEffects], chart: Callable[[OutputEffects], Chart], caption: str = ""
) -> list[Panels]:
    charts = [chart(each) for each in outputs[:_MOST_CHARTS]]
    more = f" Only {_MOST_CHARTS} outputs are drawn." if len(outputs) > _MOST_CHARTS else ""
    return [Panels(title, charts, (caption + more).strip(), min(len(charts), 2))] if charts else []


def _basis(site: Site) -> str:
    if site.traffic.impact:
        return "The effects include the case's dynamic factor."
    return "The effects are static, with no dynamic factor."


def _unit(each: OutputEffects) -> str:
    return SHOWN_UNITS[each.output.effect]


def _peaks_table(outputs: Sequence[OutputEffects]) -> Table:
    labels = ["Largest", "Least", *(["Design load", "Bias"] if outputs[0].design else [])]
    rows = []
    for each in outputs:
        values = [each.max, each.min, *([getattr(each.design, each.side)] if each.design else [])]
        bias = [each.bias] if each.design else []
        rows.append([each.output.name, describe_output(each.output), *(q(v, _unit(each), 4) for v in values), *bias])
    caption = (
        "The bias is the traffic's peak divided by the design load's, on the side of the larger effect. It holds only "
        "for the time that the records cover. The Eurocode's loads include a dynamic allowance, which static traffic "
        "lacks."
    )
    columns = [Column("Output"), Column("Effect"), *(Column(label, digits=3) for label in labels)]
    return Table("Peak effects", columns, rows, caption if outputs[0].design else "")


def _events_table(site: Site, each: OutputEffects) -> Table:
    rows = []
    for side in (side for side in SIGNS if abs(each.static(side)) >= _WORTH_LISTING * abs(each.static(each.side))):
        rows += [_event_row(site, extreme) for extreme in each.extremes[side]]
    columns = [
        Column("Effect", _unit(each)),
        *map(Column, ("Time", "Leading vehicle", "Class")),
        Column("Weight", "kN"),
        Column("Lane"),
        Column("Front axle at", "m"),
        Column("With"),
    ]
    return Table(f"Worst events for {each.output.name}", columns, rows, _basis(site))


def _event_row(site: Site, extreme: Extreme) -> list[Cell]:
    trucks = extreme.trucks
    kinds, lanes = map(site.intake.class_name, trucks.category), map(lane_name, trucks.lane_key)
    lead, *others = zip(kinds, trucks.weight, lanes, strict=True)
    company = [f"{kind} of {q(weight, 'kN')} in {lane}" for kind, weight, lane in others[:_MOST_NAMED]]
    if unnamed := others[_MOST_NAMED:]:
        company.append(f"{len(unnamed)} more")
    time = timestamps(np.array([extreme.time]))[0][:19] or None
    return [extreme.value, time, site.intake.origin(trucks, 0), *lead, extreme.axle_x[0, 0], "; ".join(company) or None]


def _position_chart(site: Site, each: OutputEffects) -> Chart:
    extreme, surface = each.extremes[each.side][0], site.surfaces[site.outputs.index(each.output)]
    trucks, scale = extreme.trucks, 100e3
    marks: list[Mark] = [Rule("y", 0.0)]
    for key in dict.fromkeys(trucks.lane_key.tolist()):
        color = list(site.lane_y).index(key)
        line = surface.axle_line(site.lane_y[key], site.traffic.track)
        even = np.linspace(line.breaks[0], line.breaks[-1], 200)
        x = np.sort(np.concatenate([even, line.breaks - 1e-6, line.breaks + 1e-6]))
        in_lane = (trucks.lane_key == key)[:, None] & (np.arange(trucks.loads.shape[1]) < trucks.axles[:, None])
        axles = extreme.axle_x[in_lane]
        marks.append(Line(x, scale * line(x), color=color))
        marks.append(Line(axles, scale * line(axles), f"Lane {lane_name(key)}", "points", color))
    title = f"{each.output.name}: {q(extreme.value, _unit(each), 4)}"
    return Chart(title, Axis("x", "m"), Axis(f"Effect of a {q(scale, 'kN')} axle", _unit(each)), marks)


def _block_chart(each: OutputEffects) -> Chart:
    start, high, low = each.blocks
    marks: list[Mark] = [Line((start - start[0]) / DAY + 1, high if each.side == "max" else low, style="points")]
    if each.design:
        marks.append(Rule("y", getattr(each.design, each.side), "Design load", "red"))
    limits = (0, None) if each.side == "max" else (None, 0)
    effect = Axis(each.output.effect.capitalize(), _unit(each), limits=limits)
    return Chart(each.output.name, Axis("Day of the record"), effect, marks)


def _block_table(outputs: Sequence[OutputEffects]) -> Table:
    columns = [Column(f"{each.output.name}, {side}", _unit(each)) for each in outputs for side in SIGNS]
    values = [side.tolist() for each in outputs for side in each.blocks[1:]]
    starts = [stamp[:16] for stamp in timestamps(outputs[0].blocks.start)]
    return Table("Block maxima", [Column("From"), *columns], list(zip(starts, *values, strict=True)))


def _cycles_table(site: Site, outputs: Sequence[OutputEffects]) -> Table:
    rows = []
    for each in outputs:
        cycles, life = each.cycles, None if each.life == np.inf else each.life
        ranges = cycles.max_range, cycles.equivalent_range, cycles.range_per_truck
        above = cycles.count_above_threshold
        fatigue = [above and above / max(site.census.trucks, 1), each.damage_per_year, life]
        rows.append([each.output.name, cycles.count, *(q(size, _unit(each), 4) for size in ranges), *fatigue])
    columns = [
        Column("Output"),
        Column("Cycles", digits=12),
        Column("Largest range"),
        Column("Equivalent range"),
        Column("As one cycle a truck"),
        Column("Above the threshold, per truck", "%", 3),
        Column("Damage a year", digits=3),
        Column("Life", "years", 3),
    ]
    used = [index for index in range(len(columns)) if any(row[index] is not None for row in rows)]
    caption = (
        "The equivalent range does the same damage in as many cycles as lie above the cut-off, so tiny cycles lower "
        "it. An effect that is no stress has no S-N curve: its cycles are weighed by their range to the power of the "
        "first slope, or of 3."
        + (" The cycles are static; the damage and the life are the sprung vehicles'." if site.sprung else "")
    )
    return Table("Cycles", [columns[i] for i in used], [[row[i] for i in used] for row in rows], caption)


def _spectrum_chart(each: OutputEffects) -> Chart:
    edges, counts, detail = each.cycles.edges, each.cycles.counts, each.detail
    marks: list[Mark] = [Bars((edges[:-1] + edges[1:]) / 2, counts, width=edges[1])]
    if detail and 0 < detail.counting_curve.cutoff < 1.5 * edges[-1]:
        marks.append(Rule("x", detail.counting_curve.cutoff, "Cut-off", "gray"))
    if detail and detail.threshold and detail.threshold < 1.5 * edges[-1]:
        marks.append(Rule("x", detail.threshold, "Threshold", "red"))
    return Chart(each.output.name, Axis("Range", _unit(each)), Axis("Cycles", log=True, limits=(0.5, None)), marks)


def _spectrum_table(each: OutputEffects) -> Table:
    edges, counts, damage = each.cycles.edges, each.cycles.counts, each.cycles.damage
    columns = [Column("From", _unit(each)), Column("To", _unit(each)), Column("Cycles", digits=12)]
    rows = list(zip(edges[:-1], edges[1:], counts.tolist(), damage / (damage.sum() or 1.0), strict=True))
    return Table(f"Spectrum of {each.output.name}", [*columns, Column("Share of the damage", "%", 3)], rows)


def _share_chart(each: OutputEffects) -> Chart:
    shares = dict(list(each.damage_shares["class"].items())[:_MOST_BARS])
    bars = Bars(np.arange(len(shares)), list(shares.values()))
    return Chart(each.output.name, Axis("Class", ticks=list(shares)), Axis("Share of the damage", "%"), [bars])


def _share_table(outputs: Sequence[OutputEffects], by: str) -> Table:
    columns, cells = [Column(by.capitalize())], []
    for each in outputs:
        name, shares, yearly = each.output.name, each.damage_shares[by], each.damage_per_year
        columns.append(Column(f"{name}, share", "%", 3))
        cells.append(shares)
        if shares and yearly is not None:
            columns.append(Column(f"{name}, a year", digits=3))
            cells.append({key: yearly * share for key, share in shares.items()})
    names = dict.fromkeys(name for parts in cells for name in parts)
    caption = "Each static cycle is assigned to the vehicle that contributed most to its larger peak."
    return Table(f"Damage by {by}", columns, [[name, *(c.get(name, 0.0) for c in cells)] for name in names], caption)
