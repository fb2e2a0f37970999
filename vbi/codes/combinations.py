"""The ultimate combinations of dead load and traffic."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Floats
from vbi.checks import check_not_negative

CombinationName = Literal["nbr-8681", "strength-i", "eurocode"]


@dataclass(frozen=True)
class Combination:
    """The load factors of an ultimate combination. Dead load has two: where it is adverse, and where it relieves."""

    title: str
    structure: tuple[float, float]
    pavement: tuple[float, float]
    traffic: float

    def __post_init__(self) -> None:
        check_not_negative(structure=self.structure, pavement=self.pavement, traffic=self.traffic)

    def combine(self, dead: Mapping[str, ArrayLike], live_max: ArrayLike, live_min: ArrayLike) -> tuple[Floats, Floats]:
        """The largest and the smallest design effect. Each stage of `dead` but "pavement" is structure."""
        structure = sum(np.asarray(effect) for stage, effect in dead.items() if stage != "pavement")
        parts = [
            np.multiply.outer(self.structure, structure),
            np.multiply.outer(self.pavement, dead.get("pavement", 0.0)),
        ]
        return (
            sum(part.max(axis=0) for part in parts) + self.traffic * np.asarray(live_max),
            sum(part.min(axis=0) for part in parts) + self.traffic * np.asarray(live_min),
        )


COMBINATIONS: dict[CombinationName, Combination] = {
    "nbr-8681": Combination("NBR 8681:2003, normal ultimate, bridges in general", (1.35, 1.0), (1.35, 1.0), 1.5),
    "strength-i": Combination("AASHTO LRFD Strength I, load modifier 1", (1.25, 0.9), (1.5, 0.65), 1.75),
    "eurocode": Combination("EN 1990 Eq. 6.10, recommended values (unconfirmed)", (1.35, 1.0), (1.35, 1.0), 1.35),
}
"""The codes' ultimate combinations, by the names "nbr-8681", "strength-i" and "eurocode"."""
