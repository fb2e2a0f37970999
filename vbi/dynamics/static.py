"""The same vehicles as constant forces on the influence lines: what a dynamic response is compared with."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from vbi.arrays import Bools, Floats
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.trips import Event
from vbi.fatigue.rainflow import Cycles, count_cycles
from vbi.structure.lines import SAME_POINT, PiecewiseCubic
from vbi.traffic.effects import axles_history

Load = tuple[PiecewiseCubic, float, float, float]  # its line, its size, its x at time zero and its velocity
ROUNDING = 1e-9
_MARGINS = np.array([-1e-6, 1e-6])


@dataclass(frozen=True, eq=False)
class StaticPassage:
    """The exact extremes and closed-loop cycles of one output. The empty bridge counts, as zero."""

    max: float
    min: float
    cycles: Cycles

    @property
    def peak(self) -> float:
        """The extreme that an impact factor refers to."""
        return self.max if positive_governs(self.max, self.min) else self.min


def static_passage(deck: ModalDeck, event: Event, output: int) -> StaticPassage:
    loads = [
        (_still_ahead(line, x, velocity), size, x, velocity) for line, size, x, velocity in _loads(deck, event, output)
    ]
    _, values = axles_history(*zip(*loads, strict=True))
    return StaticPassage(float(values.max()), float(values.min()), count_cycles(values, "closed"))


def static_history(deck: ModalDeck, event: Event, output: int, time: Floats) -> Floats:
    total = np.zeros(len(time))
    for line, size, x, velocity in _loads(deck, event, output):
        on = slice(*np.searchsorted(time, np.sort((line.breaks[[0, -1]] - x) / velocity) + _MARGINS))
        # A wheel on a break belongs to the piece that it is entering, as in the kernel.
        total[on] += size * line(x + velocity * time[on] + np.copysign(SAME_POINT, velocity))
    return total


def _loads(deck: ModalDeck, event: Event, output: int) -> list[Load]:
    return [
        (path.influences[output], size, x, trip.velocity)
        for trip in event.trips
        for path, size, x in zip(deck.paths_of(trip), trip.vehicle.wheel_loads, trip.wheel_x, strict=True)
    ]


def _still_ahead(line: PiecewiseCubic, x: float, velocity: float) -> PiecewiseCubic:
    """The line without the part that a wheel starting at x has behind it."""
    ahead = line.breaks[(line.breaks - x) * np.sign(velocity) > SAME_POINT]
    if len(ahead) == len(line.breaks):
        return line
    return line.on(np.sort([x, *ahead]) if len(ahead) else np.sort([x, x + np.sign(velocity)]))


def positive_governs(static_max: ArrayLike, static_min: ArrayLike, rounding: float = ROUNDING) -> Bools:
    """Whether the positive static effect is the larger. Rounding must not part equal sides, as in midspan shear."""
    return np.asarray(static_max) >= -np.asarray(static_min) * (1 - rounding)


def peak_impact(
    high: ArrayLike, low: ArrayLike, static_max: ArrayLike, static_min: ArrayLike, rounding: float = ROUNDING
) -> Floats:
    """The dynamic peak over the static one, less one, on the side of the larger static effect; NaN without one.

    Effects whose ratio is within `rounding` of one are equal, and a static effect under that share of its peak is none.
    """
    positive = positive_governs(static_max, static_min, rounding)
    dynamic, static = np.where(positive, high, low), np.where(positive, static_max, static_min)
    has_effect = np.abs(static) > rounding * np.abs(dynamic)
    return np.divide(dynamic, static, out=np.full(dynamic.shape, np.nan), where=has_effect) - 1
