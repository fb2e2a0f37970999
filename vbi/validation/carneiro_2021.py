"""Carneiro et al. (2021): the indices of Tables 7 to 9 from their printed moments, and the Miner limits of Table 3."""

from collections.abc import Iterator

from vbi.analysis.concrete_fatigue import damage_margin, damage_variables
from vbi.codes.sn_curves import MINER_LIMITS
from vbi.reliability.distributions import Lognormal
from vbi.reliability.extremes import Weibull
from vbi.reliability.first_order import form
from vbi.validation.check import Check

PAPER = "Carneiro et al. (2021)"
ROWS = [(level, adtt) for adtt in (2500, 5000, 7500) for level in ("limited", "complete")]
# The damage sum's mean and deviation, and β, for each of ROWS.
INDICES = {
    (7, "tendons"): [
        (6.302e-3, 1.516e-2, 4.1), (1.233e-3, 1.319e-3, 5.8), (1.260e-2, 3.031e-2, 3.7),
        (2.464e-3, 2.636e-3, 5.4), (1.891e-2, 4.550e-2, 3.4), (3.697e-3, 3.954e-3, 5.2),
    ],
    (8, "bars"): [
        (1.247e-3, 1.271e-2, 4.0), (7.825e-4, 1.803e-3, 4.6), (2.494e-3, 2.544e-2, 3.7),
        (1.565e-3, 3.608e-3, 4.3), (3.740e-3, 3.812e-2, 3.5), (2.348e-3, 5.412e-3, 4.1),
    ],
    (9, "stirrups"): [
        (6.108e-5, 6.874e-3, 4.6), (5.512e-5, 3.472e-4, 5.3), (1.224e-4, 1.379e-2, 4.4),
        (1.102e-4, 6.945e-4, 5.0), (1.832e-4, 2.062e-2, 4.3), (1.654e-4, 1.042e-3, 4.9),
    ],
}  # fmt: skip
SHAPES = {"bars": (2.57, 2.19, 1.97), "tendons": (4.28, 3.21)}


def checks() -> Iterator[Check]:
    for (table, steel), printed in INDICES.items():
        limit = Weibull.from_moments(*MINER_LIMITS[steel][-1])
        for (level, adtt), (mean, std, beta) in zip(ROWS, printed, strict=True):
            found = form(damage_margin, damage_variables(limit, Lognormal.from_moments(mean, std)))
            quantity = f"β of the {steel}, {level} prestress, {adtt} trucks a day"
            yield Check(f"{PAPER}, Table {table}", quantity, beta, found.beta, abs=0.05)
    for steel, shapes in SHAPES.items():
        for branch, (shape, moments) in enumerate(zip(shapes, MINER_LIMITS[steel], strict=True), 1):
            quantity = f"Weibull shape of the Miner limit, {steel}, branch {branch}"
            yield Check(f"{PAPER}, Table 3", quantity, shape, Weibull.from_moments(*moments).shape, rel=0.01)
