"""What a section's numbers may be.

A plain number is held to its range. A NumPy value may be a sample from far out in a tail, or even negative, so it is
refused only if every one of its values is in the wrong unit.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from vbi.checks import check_between

Part = TypeVar("Part")


class Limits(NamedTuple):
    low: float
    high: float
    unit: str

    def check(self, *, or_zero: bool = False, **values: Any) -> None:
        for key, value in values.items():
            if is_sample(value):
                least, most = np.min(value, initial=np.inf), np.max(value, initial=-np.inf)
                if not (0 < least <= most < self.low / 100 or self.high < least <= most):
                    continue
            elif isinstance(value, int | float) and (self.low <= value <= self.high or (or_zero and value == 0)):
                continue
            check_between(self.low, self.high, self.unit + ", or 0" * or_zero, **{key: value})


SIZE = Limits(1e-9, 100, "m")
DIAMETER = Limits(1e-9, 0.1, "m")
STEEL_AREA = Limits(1e-9, 2, "m²")
MODULUS = Limits(1e9, 2e12, "Pa")
CONCRETE_STRENGTH = Limits(1e6, 5e8, "Pa")
TENSILE_STRENGTH = Limits(1e5, 5e7, "Pa")
STEEL_STRESS = Limits(1e6, 1e12, "Pa")
EFFECT = Limits(-1e13, 1e13, "in N or N·m")
FACTOR = Limits(1e-9, 20, "as a factor: 110% is 1.1")


def is_sample(value: object) -> bool:
    return isinstance(value, np.ndarray | np.generic)


def are_plain(*values: object) -> bool:
    return not any(map(is_sample, values))


def unchecked(kind: type[Part], **fields: Any) -> Part:
    """A frozen dataclass made from parts that were already checked. A search may take their samples anywhere."""
    part = object.__new__(kind)
    vars(part).update(fields)
    return part


def altered(part: Part, **changes: Any) -> Part:
    """`dataclasses.replace`, without the checks."""
    return unchecked(type(part), **vars(part) | changes)
