"""What a traffic study says when its trucks cross as sprung vehicles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.descriptions.fleet import fleet_assumptions, write_vehicles
from vbi.descriptions.road import road_facts
from vbi.descriptions.solver import SOLVER_METHOD, lift_off_warnings, solver_facts, solver_summary
from vbi.dynamics.passages import Reducer
from vbi.execution.context import Context
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule
from vbi.results.display import q
from vbi.results.result import Array, Block, Column, Fact, Section, Table
from vbi.structure.bridge import SI_UNITS
from vbi.studies.common.fleet import Fleet, FleetRun, solve_fleet
from vbi.studies.common.site_factors import SiteFactors, site_factors

FLEET_METHOD = (
    "Each record becomes a rigid truck, or a tractor with hinged trailers, that carries exactly its axle loads at its "
    "spacings. Its springs, dampers and inertias are drawn from the ranges listed, which are assumed and have not been "
    "compared with field measurements. Vehicles that share the bridge are solved together; each event finds the bridge "
    "at rest and counts as one closed loop."
)
_SAMPLE_METHOD = (
    "The events were sampled in strata of their static range, and the heaviest for each output were all solved. Errors "
    "are one standard error of that sampling, and say nothing of the model's own."
)
_MOST_CHARTS, _MOST_POINTS = 6, 5000
_SHOWN_CODES = ("aashto_lrfd", "nbr_7188")


@dataclass(frozen=True)
class SiteDynamics:
    """Parts of a result. `outputs` holds each output's own summary keys, and `summary` the top-level ones."""

    sentence: str
    summary: dict[str, Any]
    outputs: dict[str, dict[str, Any]]
    headline: list[Fact]
    sections: list[Section]
    assumptions: list[Fact]
    method: list[str]
    warnings: list[str]
    arrays: dict[str, Array]


def site_dynamics(fleet: Fleet, context: Context, damage: Reducer, name: str) -> SiteDynamics:
    """Solve the fleet on its one road. `damage` gives each cycle's damage; the answer is about the output `name`."""
    run, chosen, road = solve_fleet(fleet, damage, context.map)[0], fleet.plans[0].chosen, fleet.roads[0]
    factors = {out.name: site_factors(fleet, run, index, damage) for index, out in enumerate(fleet.site.outputs)}
    lifted = float(np.average(run.lifted[fleet.solved], weights=run.weights[fleet.solved]))
    summary = {
        "events": fleet.site.events,
        "sampled": fleet.sampled,
        "lift_off_share": lifted,
        "unsolved_count": len(fleet.unsolved),
        "unsolved": [record._asdict() for record in fleet.unsolved[:1000]],
        "records": write_vehicles(fleet, run, context),
    }
    first = factors[name]
    factors = {name: first} | factors  # only the first few are drawn
    return SiteDynamics(
        _sentence(name, first.summary, road.name),
        {"crossings": fleet.crossings, "solver": solver_summary(chosen), "fleet": summary},
        {name: each.summary for name, each in factors.items()},
        [
            Fact(f"{name}: mean impact", first.summary["mean_impact"], "%", 3),
            Fact(f"{name}: characteristic ratio", first.summary["characteristic_ratio"], digits=3),
            Fact(f"{name}: fatigue-equivalent factor", first.summary["fatigue_factor"], digits=3),
        ],
        [Section("The site's dynamic factors", _blocks(fleet, factors))],
        [*road_facts(road), *fleet_assumptions(fleet, fleet.table), *solver_facts(chosen)],
        [FLEET_METHOD, *([_SAMPLE_METHOD] if fleet.sampled else []), SOLVER_METHOD],
        [*fleet.warnings, *_doubts(fleet, run), *lift_off_warnings(chosen, {road.name: lifted})],
        _arrays(fleet, run, first),
    )


def _sentence(name: str, factors: dict[str, Any], road: str) -> str:
    if factors["mean_impact"] is None:
        return f"The trucks have no static effect on {name}, so it has no impact factor."
    parts = [f"the mean impact on {name} is {q(factors['mean_impact'], '%', 2)}"]
    for key, words in (
        ("characteristic_ratio", "characteristic effect"),
        ("fatigue_factor", "fatigue-equivalent range"),
    ):
        if factors[key] is not None:
            parts.append(f"the {words} is {factors[key]:.2f} times the static one")
    return f"As sprung vehicles on this road ({road}), {'; '.join(parts)}."


def _doubts(fleet: Fleet, run: FleetRun) -> list[str]:
    doubts = []
    if fleet.sampled:
        doubts.append(
            "Only a sample of the events was solved, so the largest dynamic effect is the largest among those. On a "
            "rough road a lighter event may exceed it: raise fleet.heaviest."
        )
    if fleet.site.events * fleet.settings.exceedance < 1:
        doubts.append(
            "The events are too few for fleet.exceedance, so the characteristic effects are the largest ones."
        )
    if not (fleet.roads[0].spectrum or fleet.roads[0].profile or fleet.roads[0].bumps):
        doubts.append(
            "The road is perfectly smooth, which gives the least impact. Give [road] a class, an iri or a file."
        )
    return doubts


def _blocks(fleet: Fleet, factors: dict[str, SiteFactors]) -> list[Block]:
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
        f"A characteristic effect is the one that {q(fleet.settings.exceedance, '%')} of the events reach. Light trucks, "
        "and trucks far from the girder, have large factors that matter little."
    )
    rows = [[name, *(each.summary[key] for key in shown)] for name, each in factors.items()]
    charts = [_impact_chart(name, each) for name, each in list(factors.items())[:_MOST_CHARTS]]
    figure = Panels("Impact against gross weight", charts, "Each point is an event.", min(len(charts), 2))
    blocks: list[Block] = [Table("Dynamic factors", [Column("Output"), *shown.values()], rows, caption), figure]
    blocks.append(_code_table(factors))
    if fleet.unsolved:
        columns = [Column("Record", digits=12), Column("Source"), Column("Reason")]
        blocks.append(Table("Records kept static", columns, fleet.unsolved))
    return blocks


def _code_table(factors: dict[str, SiteFactors]) -> Table:
    sites = {"peak": "characteristic_ratio", "fatigue": "fatigue_factor"}
    rows: list[list[Any]] = []
    for kind, key in sites.items():
        rows.append([f"This site: {key.replace('_', ' ')}", kind, *(each.summary[key] for each in factors.values())])
        provisions = {k: code.provision for each in factors.values() for k, code in each.codes.items()}
        for code, provision in provisions.items():
            if provision.kind == kind:
                values = [1 + each.codes[code].value if code in each.codes else None for each in factors.values()]
                rows.append([provision.source, kind, *values])
    columns = [Column("Source"), Column("For"), *(Column(name, digits=3) for name in factors)]
    caption = (
        "Factors on the static effect. A code's factor goes with its own design load, and not with weighed trucks."
    )
    return Table("The site beside the codes", columns, rows, caption)


def _impact_chart(name: str, factors: SiteFactors) -> Chart:
    drawn = slice(None, None, 1 + len(factors.weight) // (_MOST_POINTS + 1))
    bands = factors.summary["impact_by_weight"]
    middles = [(band["from"] + band["to"]) / 2 for band in bands]
    marks: list[Mark] = [
        Line(factors.weight[drawn], factors.impact[drawn], style="cloud", color=0),
        Line(middles, [band["mean_impact"] for band in bands], "Mean", "marked", "black"),
    ]
    codes = [factors.codes[key] for key in _SHOWN_CODES if key in factors.codes]
    marks += [Rule("y", code.value, code.provision.title, color) for color, code in enumerate(codes, 1)]
    return Chart(name, Axis("Gross weight", "kN", limits=(0, None)), Axis("Impact", "%"), marks)


def _arrays(fleet: Fleet, run: FleetRun, first: SiteFactors) -> dict[str, Array]:
    arrays = {
        "fleet/record": Array(fleet.events.trucks.number[fleet.events.first[:-1]] + 1, "1"),
        "fleet/events_represented": Array(run.weights, "1"),
        "fleet/gross_weight": Array(first.weight, "N"),
        "fleet/solved": Array(fleet.solved, "1"),
    }
    for index, output in enumerate(fleet.site.outputs):
        for key in ("max", "min", "static_max", "static_min"):
            arrays[f"fleet/outputs/{output.name}/{key}"] = Array(getattr(run, key)[:, index], SI_UNITS[output.effect])
    return arrays
