"""Local features of a road: a bump, a step at a joint, a settled approach, a pothole, a plank."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from vbi.arrays import Floats
from vbi.checks import check_between, check_choice, check_finite
from vbi.errors import InputError

Shape = Literal["cosine", "step", "settlement", "pothole", "plank"]
TRACKS = ("left", "right")
HIGHEST_BUMP = 2.0


@dataclass(frozen=True)
class Bump:
    """A local feature of the road, from `x` to `x + length`, in m.

    Its `rise` in m is positive up, so a pothole's and a settlement's are negative. Its `shape` is one of these.

    - "cosine": one whole wave.
    - "step": changes the level for good, at once, or by a ramp if it has a length.
    - "settlement": sinks evenly toward its `deepest` side, and there returns to the level at once.
    - "pothole": a flat bottom between upright edges.
    - "plank": a flat top between upright edges.
    """

    shape: Shape
    x: float
    length: float
    rise: float
    track: Literal["both", "left", "right"] = "both"
    deepest: Literal["start", "end"] = "end"
    removed_by_renewal: bool = False

    def __post_init__(self) -> None:
        check_choice(get_args(Shape), shape=self.shape)
        check_choice(("both", *TRACKS), track=self.track)
        check_choice(("start", "end"), deepest=self.deepest)
        check_finite(x=self.x, length=self.length)
        check_between(-HIGHEST_BUMP, HIGHEST_BUMP, "m", rise=self.rise)
        if self.shape in ("pothole", "settlement") and self.rise > 0:
            raise InputError(f"A {self.shape} lies below the road", "Give it a negative rise", key="rise")
        if self.length < 0 or (self.length == 0 and self.shape != "step"):
            raise InputError(f"A {self.shape} needs a length above zero", 'Give one, as in "0.5 m"', key="length")

    @property
    def has_edge(self) -> bool:
        """Whether the elevation jumps somewhere."""
        return self.length == 0 if self.shape == "step" else self.shape != "cosine"

    def height(self, x: Floats, track: int) -> Floats:
        """The elevation that the feature adds to the left (0) or right (1) track."""
        along = x - self.x
        part = np.clip(along / self.length, 0, 1) if self.length else np.heaviside(along, 1.0)
        inside = (along >= 0) & (along < self.length)
        match self.shape:
            case "cosine":
                unit = (1 - np.cos(2 * np.pi * part)) / 2
            case "step":
                unit = part
            case "settlement":
                unit = inside * (part if self.deepest == "end" else 1 - part)
            case _:
                unit = inside * 1.0
        return self._rise_on(track) * unit

    def area(self, x: Floats, track: int) -> Floats:
        """The integral of `height` up to x."""
        along = x - self.x
        part = np.clip(along / self.length, 0, 1) if self.length else np.zeros_like(along)
        match self.shape:
            case "cosine":
                unit = self.length * (part - np.sin(2 * np.pi * part) / (2 * np.pi)) / 2
            case "step":
                unit = self.length * part**2 / 2 + np.maximum(along - self.length, 0)
            case "settlement":
                unit = self.length * (part**2 / 2 if self.deepest == "end" else part - part**2 / 2)
            case _:
                unit = self.length * part
        return self._rise_on(track) * unit

    def _rise_on(self, track: int) -> float:
        return self.rise if self.track in ("both", TRACKS[track]) else 0.0


class UnmetBump(NamedTuple):
    """A bump that has no effect, and the stretch of its track that counts, in m: None if no wheel rides that track."""

    bump: Bump
    stretch: tuple[float, float] | None


def bumps_outside(bumps: Iterable[Bump], start: float, stop: float) -> list[UnmetBump]:
    return [UnmetBump(bump, (start, stop)) for bump in bumps if bump.x + bump.length < start or bump.x > stop]
