"""What the codes ask about a bridge before they give a dynamic allowance, and the lengths they read from it."""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any, get_args

import numpy as np

from vbi.checks import check_choice, check_finite, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.structure.bridge import ON_SUPPORT, SI_UNITS, Bridge, Material, Modes, Output

_LOWEST_MODES = 6


@dataclass(frozen=True)
class Setting:
    """A section of a bridge under a vehicle. Leave out what is not known: a code that needs it then says so.

    `x` runs from the first support; without it the section is the middle of the longest span. `hogging` marks a moment
    whose negative side governs. `material` is the girders', and `axle_x` are the places of the vehicle's axles. Where
    it crosses at several speeds, `speed` is their mean. Lengths are in m, speeds in m/s, and the fundamental
    `frequency` in Hz.

    `effect` is that of the output, `roadway` the width between the curbs, and `top_speed` the highest of the speeds.
    """

    spans: tuple[float, ...] = ()
    x: float | None = None
    effect: str = "moment"
    hogging: bool = False
    frequency: float | None = None
    material: Material | None = None
    roadway: float | None = None
    axle_x: tuple[float, ...] = ()
    speed: float | None = None
    top_speed: float | None = None

    def __post_init__(self) -> None:
        check_positive(spans=self.spans, roadway=self.roadway)
        check_not_negative(frequency=self.frequency, speed=self.speed, top_speed=self.top_speed)
        check_finite(x=self.x, axle_x=self.axle_x)
        check_choice(SI_UNITS, effect=self.effect)
        check_choice(get_args(Material), material=self.material)

    @property
    def in_shear(self) -> bool:
        return self.effect in ("shear", "reaction")

    @property
    def mean_span(self) -> float:
        return self._supports[-1] / len(self.spans)

    @property
    def span(self) -> float:
        """The span that holds the section. Over a pier, or in hogging, the mean of the two that meet there."""
        piers = self._supports[1:-1]
        if piers:
            nearest = min(range(len(piers)), key=lambda pier: abs(piers[pier] - self._x))
            if self.hogging or abs(piers[nearest] - self._x) <= ON_SUPPORT:
                return (self.spans[nearest] + self.spans[nearest + 1]) / 2
        return self.spans[sum(pier < self._x for pier in piers)]

    @property
    def to_far_support(self) -> float:
        """From the section to the farther end of its span."""
        return self.span - min(abs(support - self._x) for support in self._supports)

    @property
    def to_joint(self) -> float:
        """From the section to the nearer end of the bridge, where a joint is taken to be."""
        return max(min(self._x, self._supports[-1] - self._x), 0.0)

    @property
    def axles_on_span(self) -> int:
        """The most axles that the span holds at once."""
        if not self.axle_x:
            raise InputError("It needs the vehicle's axles")
        return max(len([x for x in self.axle_x if 0 <= x - first < self.span]) for first in self.axle_x)

    @property
    def _supports(self) -> list[float]:
        if not self.spans:
            raise InputError("It needs the bridge's spans")
        return [0.0, *accumulate(self.spans)]

    @property
    def _x(self) -> float:
        if self.x is not None:
            return self.x
        longest = self.spans.index(max(self.spans, default=0)) if self.spans else 0
        return (self._supports[longest] + self._supports[longest + 1]) / 2


def setting_for(bridge: Bridge, output: Output | None = None, **more: Any) -> Setting:
    """The setting at an output, or at the middle of the longest span.

    `more` gives other fields of `Setting`, such as the speed in m/s.
    """
    known: dict[str, Any] = {
        "spans": tuple(bridge.spans),
        "material": bridge.material,
        "roadway": bridge.curbs[1] - bridge.curbs[0] if bridge.curbs else None,
    }
    if "frequency" not in more:
        known["frequency"] = _bending_frequency(bridge.modes(min(_LOWEST_MODES, bridge.mode_limit)))
    if output:
        known |= {"x": output.x, "effect": output.effect}
    return Setting(**known | more)


def _bending_frequency(modes: Modes) -> float | None:
    """The lowest mode that moves mainly up and down. A deck on soft bearings may sway at a lower frequency."""
    motion = np.abs(modes.mesh().shapes).max(axis=1)
    vertical = np.flatnonzero(motion[:, 2] >= motion[:, :2].max(axis=1))
    return float(modes.frequencies[vertical[0]]) if len(vertical) else None
