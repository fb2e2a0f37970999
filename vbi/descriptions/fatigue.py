"""What every fatigue study says about its detail."""

from vbi.fatigue.detail import Detail
from vbi.reliability.distributions import Distribution
from vbi.results.result import Fact


def measure_unit(slope: float) -> str:
    """The unit of Σ n·Δσ^m and of an S-N constant."""
    return "MPa³" if slope == 3 else f"MPa^{slope:g}"


def curve_facts(detail: Detail, prefix: str = "") -> list[Fact]:
    """The curve in use. `prefix` goes before each label, to tell several details apart."""
    curve = detail.curve
    slopes = [branch.slope for branch in curve.branches] if curve else [detail.slope]
    facts = [
        Fact(f"{prefix}S-N slopes", ", ".join(f"{slope:g}" for slope in slopes)),
        Fact(f"{prefix}Cut-off stress range", detail.cutoff, "MPa"),
    ]
    if curve is None:
        return facts
    facts.insert(0, Fact(f"{prefix}S-N curve", f"{curve.name} ({curve.source})" if curve.source else curve.name))
    if curve.constant:
        label = "S-N constant, mean" if detail.constant else "S-N constant"
        facts.append(Fact(prefix + label, curve.constant, measure_unit(curve.slope), 3))
    else:
        facts.append(Fact(f"{prefix}Strength at two million cycles", curve.strength(2e6), "MPa"))
    if curve.threshold:
        facts.append(Fact(f"{prefix}Constant-amplitude threshold, which is no cut-off", curve.threshold, "MPa", 3))
    return facts


def scatter_facts(detail: Detail, prefix: str = "") -> list[Fact]:
    """The random variables of the resistance, for a reliability analysis."""
    facts = [Fact(f"{prefix}Miner sum at failure", _moments(detail.miner_sum))]
    if detail.constant:
        facts.append(Fact(f"{prefix}Scatter of the S-N constant", f"{_moments(detail.constant)}; from the case"))
    elif detail.life_factor and detail.curve:
        facts.append(Fact(f"{prefix}True life over the curve's", _moments(detail.life_factor)))
        facts.append(Fact(f"{prefix}Source of that factor", detail.life_source))
        if detail.curve.constant:
            mean = detail.life_factor.mean * detail.curve.constant
            facts.append(Fact(f"{prefix}S-N constant, mean", mean, measure_unit(detail.slope), 3))
    return facts


def _moments(variable: Distribution) -> str:
    return f"{variable.name}, mean {variable.mean:.3g}, CoV {variable.cov:.3g}"
