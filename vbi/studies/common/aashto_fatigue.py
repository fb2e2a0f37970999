"""AASHTO's Fatigue I and II checks of a steel detail, under the code's own fatigue truck."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vbi.codes.aashto_lrfd.fatigue import FatigueCheck, cycles_per_truck, fatigue_i, fatigue_ii
from vbi.fatigue.detail import Detail
from vbi.io.case import load_model
from vbi.io.schema.loads import DesignLoad
from vbi.results.result import Column, Table
from vbi.traffic.design_effects import design_effect
from vbi.traffic.surfaces import InfluenceSurface


@dataclass(frozen=True)
class AashtoChecks:
    """`stress_range` has the 15% dynamic allowance, and no load factor."""

    stress_range: float
    cycles: float
    infinite_life: FatigueCheck
    finite_life: FatigueCheck

    def summary(self) -> dict[str, Any]:
        checks = {"fatigue_i": self.infinite_life, "fatigue_ii": self.finite_life}
        return {"stress_range": self.stress_range, "cycles": self.cycles} | {
            key: {"demand": check.demand, "resistance": check.resistance, "ratio": check.ratio, "passes": check.passes}
            for key, check in checks.items()
        }


def aashto_checks(surface: InfluenceSurface, detail: Detail, trucks: float) -> AashtoChecks | None:
    """`trucks` cross in the busiest lane during the life. None unless this is a stress on an AASHTO category."""
    curve, bridge, output = detail.curve, surface.bridge, surface.output
    if not (output.effect == "stress" and curve and curve.source.startswith("AASHTO")):
        return None
    assert curve.constant and curve.threshold
    truck = DesignLoad.model_validate({"model": load_model("aashto-fatigue")}).build(bridge)
    effect = design_effect(truck, surface)
    piers, reach = bridge.supports[1:-1], 0.1 * np.array(bridge.spans)
    near_pier = bool(np.any((piers - reach[:-1] <= output.x) & (output.x <= piers + reach[1:])))
    stress_range, cycles = effect.max - effect.min, trucks * cycles_per_truck(near_pier)
    checks = fatigue_i(stress_range, curve.threshold), fatigue_ii(stress_range, curve.constant, cycles)
    return AashtoChecks(stress_range, cycles, *checks)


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
        "AASHTO LRFD 6.6.1.2, under the code's fatigue truck on its worst line, with its 15% allowance, and this "
        "case's number of trucks in one lane. The checks know nothing of the road or of the real trucks' weights. A "
        "detail that passes Fatigue I needs no Fatigue II; a fracture-critical one must pass Fatigue I."
    )
    return Table("AASHTO fatigue checks", columns, rows, caption)
