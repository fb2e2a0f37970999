"""The figures of `concrete-fatigue`."""

from dataclasses import replace

import numpy as np

from vbi.descriptions.reliability import paper_dots
from vbi.growth import years_of_traffic
from vbi.reliability.goodness import normal_scores
from vbi.results.charts import Axis, Chart, Line, Mark, Panels, Rule
from vbi.studies.concrete_fatigue.assessment import Steel
from vbi.studies.concrete_fatigue.case import Plan, StressMethod
from vbi.studies.concrete_fatigue.damage import DamageModel
from vbi.studies.concrete_fatigue.spectra import Spectrum

METHOD_NAMES: dict[StressMethod, str] = {"equilibrium": "equilibrium", "branson": "Branson's inertia"}


def method_name(steel: str, method: StressMethod) -> str:
    if steel == "stirrups":
        return "the truss" if method == "equilibrium" else "the paper's Vc"
    return METHOD_NAMES[method]


def beta_chart(plan: Plan, steels: list[Steel]) -> Chart:
    period, growth = plan.case.years, plan.situation.growth
    years = period * np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0, 1.5, 2.0])
    shares = years_of_traffic(years, growth) / years_of_traffic(period, growth)
    marks: list[Mark] = [Rule("y", plan.case.target_beta, "Target", "red")]
    for color, steel in enumerate(steels):
        betas = steel.beta_after(shares)
        if (known := np.isfinite(betas)).any():
            marks.append(Line(years[known], betas[known], steel.name.capitalize(), "marked", color))
    caption = "By sampling, with no fit. A line ends where failure is all but certain."
    return Chart("β against time", Axis("Time in service", "years", limits=(0, None)), Axis("β"), marks, caption)


def damage_papers(steels: list[Steel]) -> Chart:
    marks: list[Mark] = []
    for color, steel in enumerate(steels):
        damages, fitted = np.sort(steel.chosen.damages), steel.chosen.fitted
        assert fitted
        scores, dots = normal_scores(damages.size), paper_dots(damages.size)
        dots = dots[damages[dots] > 1e-8 * damages[-1]]
        marks.append(Line(damages[dots], scores[dots], steel.name.capitalize(), "points", color))
        marks.append(Line(fitted.from_normal(scores[[0, -1]]), scores[[0, -1]], style="thin", color=color))
    caption = "The samples, and the lognormals fitted to them as lines. The upper tail decides β."
    x = Axis("Miner sum over the period", log=True)
    return Chart("Damage on lognormal paper", x, Axis("Standard normal score"), marks, caption)


def range_charts(plan: Plan, model: DamageModel) -> Panels:
    """For each effect, how often it occurs and what stress it causes."""
    charts = []
    for effect, spectrum in model.spectra.by_effect().items():
        unit = "kN" if effect == "shear" else "kN·m"
        live = np.linspace(*spectrum.reach, 101)
        ends = np.minimum(live, 0.0), np.maximum(live, 0.0)
        if effect == "shear":
            marks = [
                Line(live, model.stirrups(model.member).from_shear(*ends), "Stirrups", color=len(plan.resistances) - 1)
            ]
        else:
            marks = []
            for color, (name, ranges) in enumerate(model.bending(model.member, "equilibrium").items()):
                marks.append(line := Line(live, ranges(*ends), name.capitalize(), color=color))
                branson = model.bending(model.member, "branson")[name](*ends)
                marks.append(replace(line, y=branson, label=f"{line.label}, Branson", style="dashed"))
        stress = Axis("Stress range", "MPa", limits=(0, None))
        charts.append(_exceedance(effect, unit, spectrum))
        charts.append(Chart(f"Stress from the {effect}", Axis(f"Live {effect}", unit), stress, marks))
    caption = "The stress ranges are those of the nominal girder in a cycle from no live load, without torsion."
    return Panels("Cycles and stress ranges", charts, caption)


def _exceedance(effect: str, unit: str, spectrum: Spectrum) -> Chart:
    ranges = spectrum.ends[1] - spectrum.ends[0]
    order = np.argsort(-ranges)
    line = Line(
        ranges[order], np.cumsum(spectrum.count[order]), style="marked" if order.size < 30 else "solid", color="black"
    )
    return Chart(
        f"Cycles of {effect}", Axis(f"Range of the {effect}", unit), Axis("At least as large, a year", log=True), [line]
    )
