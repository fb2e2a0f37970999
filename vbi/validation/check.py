"""One comparison of a fresh result with a published or closed-form value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """Holds when |computed - reference| is within `rel` of the reference plus `abs`.

    The values are in `unit`, as the source prints them. With a `departure`, the reason why the source cannot be
    matched, the row is listed apart and is not held to a tolerance.
    """

    source: str
    quantity: str
    reference: float
    computed: float
    rel: float = 0.0
    abs: float = 0.0
    unit: str = ""
    departure: str = ""
    group: str = ""
    """The module that made it, which the suite fills in."""

    @property
    def difference(self) -> float:
        return self.computed - self.reference

    @property
    def tolerance(self) -> float:
        return self.rel * abs(self.reference) + self.abs

    @property
    def holds(self) -> bool:
        return abs(self.difference) <= self.tolerance
