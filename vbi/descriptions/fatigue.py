"""What every fatigue study says about its detail."""

from collections.abc import Mapping
from typing import Any

from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.fatigue.detail import Detail
from vbi.reliability.distributions import Distribution
from vbi.results.result import Column, Fact, Table

_BEYOND_SERVICE = 1000  # years


def measure_unit(slope: float) -> str:
    """The unit of Σ n·Δσ^m and of an S-N constant."""
    return "MPa³" if slope == 3 else f"MPa^{slope:g}"


def damage_unit(detail: Detail) -> str:
    """That of a sum on the detail's counting curve: none for a Miner damage."""
    return measure_unit(detail.slope) if detail.one_slope else ""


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
        facts.append(Fact(f"{prefix}Constant-amplitude threshold", curve.threshold, "MPa", 3))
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


def life_steps(name: str, life: float) -> list[str]:
    """For a life in years that starts from an undamaged detail."""
    if life > _BEYOND_SERVICE:
        return []
    return [
        f"Compare the life at “{name}” with the bridge's age plus its planned service, since it leaves out past "
        "damage. If the life is shorter, inspect that detail."
    ]


def aashto_summary(checks: AashtoChecks) -> dict[str, Any]:
    both = {"fatigue_i": checks.infinite_life, "fatigue_ii": checks.finite_life}
    return {"stress_range": checks.stress_range, "cycles": checks.cycles} | {
        key: {"demand": check.demand, "resistance": check.resistance, "ratio": check.ratio, "passes": check.passes}
        for key, check in both.items()
    }


def aashto_table(checks: Mapping[str, AashtoChecks]) -> Table:
    """By the detail's name."""
    rows = [
        [name, label, check.demand, check.resistance, check.ratio, "passes" if check.passes else "fails"]
        for name, each in checks.items()
        for label, check in (("I, infinite life", each.infinite_life), ("II, finite life", each.finite_life))
    ]
    stresses = [Column(label, "MPa", 3) for label in ("Factored range", "Resistance")]
    columns = [Column("Detail"), Column("Fatigue"), *stresses, Column("Ratio", digits=3), Column("Verdict")]
    caption = (
        "The checks follow AASHTO LRFD 6.6.1.2. They take the code's fatigue truck on its worst line, its allowance "
        "of 15%, and this case's number of trucks in one lane. They ignore the road and the real trucks' weights. A "
        "detail that passes Fatigue I needs no Fatigue II. A fracture-critical one must pass Fatigue I."
    )
    return Table("AASHTO fatigue checks", columns, rows, caption)


def _moments(variable: Distribution) -> str:
    return f"{variable.name}, mean {variable.mean:.3g}, CoV {variable.cov:.3g}"
