"""The report's account of the site's own dynamic factors."""

from typing import Any

import numpy as np

from vbi.analysis.fleets import Fleet
from vbi.analysis.site_factors import DynamicFactors, SiteFactors
from vbi.arrays import Floats
from vbi.descriptions.fleet import fleet_warnings
from vbi.descriptions.solver import SOLVER_METHOD, lift_off_warnings
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule
from vbi.results.display import q
from vbi.results.result import Block, Column, Section, Table

_FLEET_METHOD = (
    "Each record becomes a rigid truck, or a tractor with hinged trailers, that carries exactly its axle loads at its "
    "spacings. Its springs, dampers and inertias are drawn from the ranges listed, which are assumed. Vehicles that "
    "share the bridge are solved together. Each event finds the bridge at rest, and counts as one closed loop."
)
_SAMPLE_METHOD = (
    "The events were sorted into groups by their static range, and each group was sampled. The heaviest events for "
    "each output were all solved. An error is one standard error of that sampling, and says nothing of errors in the "
    "model."
)
_MOST_CHARTS, _MOST_POINTS = 6, 5000
_SHOWN_CODES = ("aashto_lrfd", "nbr_7188")


def sentence(site: SiteFactors, name: str) -> str:
    factors, road = site.outputs[name], site.fleet.roads[0].name
    if factors.mean_impact is None:
        return f"The trucks have no static effect on {name}, so it has no impact factor."
    impact = q(factors.mean_impact, "%", 2)
    parts = [f"With the trucks on their springs on this road ({road}), the mean impact on {name} is {impact}."]
    for factor, words in (
        (factors.characteristic_ratio, "characteristic effect"),
        (factors.fatigue_factor, "fatigue-equivalent range"),
    ):
        if factor is not None:
            parts.append(f"The {words} is {factor:.2f} times the static one.")
    return " ".join(parts)


def method(fleet: Fleet) -> list[str]:
    return [_FLEET_METHOD, *([_SAMPLE_METHOD] if fleet.sampled else []), SOLVER_METHOD]


def warnings(site: SiteFactors) -> list[str]:
    fleet, road = site.fleet, site.fleet.roads[0]
    doubts = [*road.notes, *fleet_warnings(fleet)]
    if fleet.sampled:
        doubts.append(
            "Only a sample of the events was solved, so the largest dynamic effect is the largest among those. On a "
            'rough road a lighter event may exceed it: raise fleet.heaviest, or set fleet.sample = "all".'
        )
    if site.too_few_events:
        doubts.append(
            "The events are too few for fleet.exceedance, so the characteristic effects are the largest ones."
        )
    if site.smooth_road:
        doubts.append(
            "The road is perfectly smooth, which gives the least impact. Give [road] a class, an iri or a file."
        )
    return [*doubts, *lift_off_warnings(fleet.plans[0].chosen, {road.name: site.lift_off_share})]


def section(site: SiteFactors, first: str) -> Section:
    fleet, factors = site.fleet, {first: site.outputs[first]} | site.outputs  # only the first few are drawn
    keys = {
        "mean_impact": Column("Mean impact", "%", 3),
        "mean_impact_error": Column("Its error", "%", 2),
        "heavy_impact": Column("Heaviest tenth", "%", 3),
        "characteristic_ratio": Column("Characteristic ratio"),
        "fatigue_factor": Column("Fatigue-equivalent factor"),
        "damage_ratio": Column("Damage over static"),
        "damage_ratio_error": Column("Its error", "", 2),
    }
    shown = {key: column for key, column in keys.items() if fleet.sampled or not key.endswith("_error")}
    caption = (
        f"A characteristic effect is the one that {q(fleet.settings.exceedance, '%')} of the events reach. Light "
        "trucks, and trucks far from the girder, have large factors that matter little."
    )
    rows = [[name, *(getattr(each, key) for key in shown)] for name, each in factors.items()]
    charts = [_impact_chart(name, each, fleet.gross_weights) for name, each in list(factors.items())[:_MOST_CHARTS]]
    figure = Panels("Impact against gross weight", charts, "Each point is an event.", min(len(charts), 2))
    blocks: list[Block] = [Table("Dynamic factors", [Column("Output"), *shown.values()], rows, caption), figure]
    blocks.append(_code_table(factors))
    if fleet.unsolved:
        columns = [Column("Record", digits=12), Column("Source"), Column("Reason")]
        blocks.append(Table("Records kept static", columns, fleet.unsolved))
    return Section("The site's dynamic factors", blocks)


def _code_table(factors: dict[str, DynamicFactors]) -> Table:
    sites = {"peak": "characteristic_ratio", "fatigue": "fatigue_factor"}
    rows: list[list[Any]] = []
    for kind, key in sites.items():
        rows.append([f"This site: {key.replace('_', ' ')}", kind, *(getattr(each, key) for each in factors.values())])
        provisions = {k: code.provision for each in factors.values() for k, code in each.codes.items()}
        for code, provision in provisions.items():
            if provision.kind == kind:
                values = [1 + each.codes[code].value if code in each.codes else None for each in factors.values()]
                rows.append([provision.source, kind, *values])
    columns = [Column("Source"), Column("For"), *(Column(name, digits=3) for name in factors)]
    caption = "Each factor multiplies the static effect. A code's goes with its design load, not with weighed trucks."
    return Table("The site beside the codes", columns, rows, caption)


def _impact_chart(name: str, factors: DynamicFactors, weights: Floats) -> Chart:
    drawn = slice(None, None, 1 + len(weights) // (_MOST_POINTS + 1))
    bands = factors.impact_by_weight
    middles = [(band.start + band.end) / 2 for band in bands]
    marks: list[Mark] = [
        Line(weights[drawn], factors.impacts[drawn], style="cloud", color=0),
        Line(middles, np.array([band.mean_impact for band in bands], float), "Mean", "marked", "black"),
    ]
    codes = [factors.codes[key] for key in _SHOWN_CODES if key in factors.codes]
    marks += [Rule("y", code.value, code.provision.title, color) for color, code in enumerate(codes, 1)]
    return Chart(name, Axis("Gross weight", "kN", limits=(0, None)), Axis("Impact", "%"), marks)
