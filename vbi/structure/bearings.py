"""How a bridge is held at its supports."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_choice, check_count
from vbi.errors import InputError

Restraint = Literal["pinned", "minimal"]
Way = Literal["vertical", "horizontal", "rotational"]
WAYS: tuple[Way, ...] = ("vertical", "horizontal", "rotational")


@dataclass(frozen=True)
class Bearings:
    """The stiffness of one bearing, in N/m or N·m/rad: one value for all supports, or one for each.

    With no value, a bearing is rigid vertically and free to rotate. A deck without `horizontal` springs is held across
    the road at every support, and along it at `fixed_support`, counted from 1. A `restraint` of "pinned" holds each
    girder so. "minimal" holds only their mean, which leaves the deck free in plan, and is assumed if none is stated.
    """

    vertical: tuple[float, ...] = ()
    horizontal: tuple[float, ...] = ()
    rotational: tuple[float, ...] = ()
    restraint: Restraint | None = None
    fixed_support: int = 1

    def __post_init__(self) -> None:
        check_choice(get_args(Restraint), restraint=self.restraint)
        check_count(1, fixed_support=self.fixed_support)
        for way in WAYS:
            if np.ndim(values := getattr(self, way)) != 1:
                raise InputError(f"{values!r:.60} is not a list", "Give one value or more, as in (5e8,)", key=way)
            if way == "rotational":
                check_between(0, 1e16, "N·m/rad", rotational=values)
            else:
                check_between(1e4, 1e16, "N/m", **{way: [value for value in values if value != np.inf]})
        if self.horizontal and self.restraint == "minimal":
            raise InputError("horizontal and restraint are alternatives", "Keep one of them", key="restraint")

    @property
    def hold_each_girder(self) -> bool:
        """In plan. Otherwise they hold the deck as a whole."""
        return bool(self.horizontal) or self.restraint == "pinned"

    def check(self, supports: int) -> None:
        for way in WAYS:
            if (count := len(getattr(self, way))) not in (0, 1, supports):
                raise InputError(
                    f"There are {count} values for {supports} supports",
                    "Give one value for all of them, or one for each",
                    key=f"bearings.{way}",
                )
        if self.fixed_support > supports:
            raise InputError(f"There are {supports} supports", "Count them from 1", key="bearings.fixed_support")

    def stiffness(self, way: Way, supports: int, usual: float) -> Floats:
        """`usual` stands for a value that is not given, and for an infinite one."""
        values = np.array(getattr(self, way) or usual, dtype=float)
        return np.broadcast_to(np.where(np.isinf(values), usual, values), supports)

    def warnings(self) -> list[str]:
        """For a dynamic study."""
        if not self.vertical:
            return []
        return [
            "On elastic bearings a wheel loads the end of the deck at once, even at a crawl. That overstates "
            "accelerations and the ringing that follows, and reactions and shear near the ends converge slowly: "
            "compare a run with twice the modes."
        ]
