"""How every study reports a reliability index, its variables and its fits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vbi.reliability.assessment import Assessment
from vbi.reliability.composite import Mixture, Truncated
from vbi.reliability.distributions import Distribution
from vbi.reliability.first_order import FormResult
from vbi.reliability.goodness import normal_scores
from vbi.reliability.joint import Joint
from vbi.reliability.sampling import Estimate
from vbi.results.charts import Axis, Bars, Chart, Line, Mark
from vbi.results.display import q
from vbi.results.result import Cell, Column, Table, Verdict

SAMPLING_NAMES = {
    "monte_carlo": "Monte Carlo",
    "latin_hypercube": "Latin hypercube",
    "importance": "Importance sampling",
}
_MOST_BARS = 15
_MOST_DOTS = 600


def finite(value: float) -> float | None:
    """None for a moment or a likelihood that does not exist, which a summary cannot hold."""
    return value if math.isfinite(value) else None


def form_summary(result: FormResult) -> dict[str, Any]:
    found = result.converged
    return {
        "converged": found,
        "beta": result.beta if found else None,
        "pf": result.pf if found else None,
        "design_point": result.design_point if found else None,
        "importance": result.importance if found else None,
        "design_points": [{"beta": point.beta, "values": result.values_at(point)} for point in result.points],
        "evaluations": result.evaluations,
    }


def sampling_summary(estimate: Estimate) -> dict[str, Any]:
    keys = ("method", "beta", "pf", "cov", "beta_error", "samples", "failures", "is_bound")
    return {key: getattr(estimate, key) for key in keys}


def assessment_summary(assessment: Assessment) -> dict[str, Any]:
    sorm, sampling = assessment.sorm, assessment.sampling
    return {
        "form": form_summary(assessment.form),
        "sorm": sorm and {"beta": sorm.beta, "pf": sorm.pf, "curvatures": sorm.curvatures},
        "sampling": sampling and sampling_summary(sampling),
    }


def distribution_summary(distribution: Distribution) -> dict[str, Any]:
    return {
        "distribution": distribution.name,
        "mean": finite(distribution.mean),
        "std": finite(distribution.std),
        "parameters": {key: finite(value) for key, value in distribution.parameters.items()},
    }


def assessment_table(assessment: Assessment, title: str = "Reliability index by each method") -> Table:
    form, sorm, sampling = assessment.form, assessment.sorm, assessment.sampling
    rows: list[list[Cell]] = [["FORM", None, None, None, "did not converge"]]
    if form.converged:
        count = len(form.points)
        basis = f"the nearest of {count} design points" if count > 1 else "one design point"
        rows = [["FORM", form.beta, None, form.pf, basis]]
        if sorm:
            basis = f"summed over {sorm.points} design points" if sorm.points > 1 else "corrected for curvature"
            rows.append(["SORM", sorm.beta, None, sorm.pf, basis])
        else:
            rows.append(["SORM", None, None, None, "does not apply: a corner, a sharp bend or too many design points"])
    if sampling:
        outcome = "a 95% bound" if sampling.cov is None else f"error of the probability {sampling.cov:.1%}"
        basis = f"{sampling.samples:,} samples; {outcome}"
        rows.append([SAMPLING_NAMES[sampling.method], sampling.beta, sampling.beta_error, sampling.pf, basis])
    columns = [Column("Method"), Column("β"), Column("Error of β", digits=1)]
    columns += [Column("Probability of failure", digits=3), Column("Basis")]
    return Table(title, columns, rows, "The error is one standard deviation of the sampled estimate.")


def target_verdict(meets: bool) -> Verdict:
    return Verdict(meets, f"The target reliability is {'met' if meets else 'missed'}")


def leading_variable(form: FormResult) -> tuple[str, float] | None:
    """The variable with the largest share of the variance, and that share. None where no one stands out."""
    if not form.converged or len(form.variables) == 1 or len(form.points) > 1:
        return None
    name, share = max(form.importance.items(), key=lambda item: item[1])
    return None if sum(each > share - 0.005 for each in form.importance.values()) > 1 else (name, share)


def data_steps(form: FormResult) -> list[str]:
    """Where better data would move the reliability most."""
    if not (leading := leading_variable(form)):
        return []
    return [f"Check the data behind “{leading[0]}” first. It matters most, with {leading[1]:.0%} of the variance."]


def distribution_label(distribution: Distribution) -> str:
    if isinstance(distribution, Truncated):
        return f"{distribution_label(distribution.base)}, truncated"
    if isinstance(distribution, Mixture):
        return "mixture of " + ", ".join(distribution_label(part) for part in distribution.components)
    return distribution.name


def variables_table(variables: Joint, form: FormResult | None = None, units: Mapping[str, str] | None = None) -> Table:
    """Each variable's moments, with its design point and importance if `form` has them. `units` are to show them in."""
    columns = [Column("Variable"), Column("Distribution"), Column("Mean"), Column("Deviation"), Column("CoV", digits=3)]
    point, importance = (form.design_point, form.importance) if form and form.converged else ({}, {})
    if point:
        columns += [Column("Design point"), Column("Importance", "%", 3)]
    rows = []
    for name, distribution in variables.variables.items():
        unit = (units or {}).get(name, "")
        row = [name, distribution_label(distribution), *(_cell(value, unit) for value in distribution.moments())]
        row.append(finite(distribution.cov))
        rows.append([*row, _cell(point[name], unit), round(importance[name], 4)] if point else row)
    caption = "The design point is the most likely set of values at failure." if point else ""
    return Table("Random variables", columns, rows, caption)


def _cell(value: float, unit: str) -> Cell:
    return q(value, unit, 4) if unit and math.isfinite(value) else finite(value)


def importance_chart(form: FormResult) -> Chart:
    sensitivity = sorted(form.sensitivity.items(), key=lambda item: -abs(item[1]))[:_MOST_BARS]
    values = np.array([value for _, value in sensitivity])
    marks = [
        Bars(np.flatnonzero(chosen), values[chosen] ** 2, label, color, width=0.7)
        for chosen, label, color in ((values < 0, "Acts as a resistance", 0), (values >= 0, "Acts as a load", 1))
        if chosen.any()
    ]
    caption = "The bars show each variable's share of the variance of the limit state, at the likeliest failure."
    if len(form.variables) > _MOST_BARS:
        caption += f" The {_MOST_BARS} largest are shown."
    names = Axis("Variable", ticks=[name for name, _ in sensitivity])
    return Chart("Importance of each variable", names, Axis("Importance", "%"), marks, caption)


def paper_dots(count: int) -> np.ndarray:
    """Which of `count` sorted values to plot: all of a few, and of many an even spread along the normal scale."""
    if count <= _MOST_DOTS:
        return np.arange(count)
    scores = normal_scores(count)
    return np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _MOST_DOTS)).clip(0, count - 1))


def probability_chart(data: ArrayLike, distributions: Sequence[Distribution], name: str, unit: str) -> Chart:
    """Data and fitted distributions on normal probability paper."""
    values = np.sort(np.ravel(data))
    scores, dots = normal_scores(values.size), paper_dots(values.size)
    span = np.linspace(scores[0] - 0.2, scores[-1] + 0.2, 100)
    marks: list[Mark] = [Line(values[dots], scores[dots], "Data", "points", "black")]
    marks += [
        Line(each.from_normal(span), span, distribution_label(each), "dashed" if index else "solid")
        for index, each in enumerate(distributions)
    ]
    caption = "A normal variable is a straight line here. A good fit follows the points."
    return Chart(f"Probability plot of {name}", Axis(name, unit), Axis("Standard normal score"), marks, caption)
