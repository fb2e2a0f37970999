"""Stretches of a beam or girder whose section differs from the usual one."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, Protocol, Self, TypeVar

from vbi.checks import check_choice, check_count, check_finite
from vbi.errors import InputError
from vbi.structure.bridge import ON_SUPPORT
from vbi.structure.lines import Side


class Blendable(Protocol):
    def toward(self, other: Self, fraction: float) -> Self:
        """The section a fraction of the way from this one to another."""


S = TypeVar("S", bound=Blendable)


@dataclass(frozen=True)
class Segment(Generic[S]):
    """A stretch of a beam or of girders with another `section`, from `start` to `end` in m.

    It tapers linearly if it has an `end_section`. `girders` count from 1, and none means all of them.
    """

    start: float
    end: float
    section: S
    end_section: S | None = None
    girders: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        check_finite(start=self.start, end=self.end)
        if not 0 <= self.start < self.end:
            raise InputError(
                f"A segment from {self.start:g} to {self.end:g} m does not lie along the bridge",
                "Give a start before its end, both from the first support",
            )
        for girder in self.girders:
            check_count(1, girders=girder)

    @property
    def ends(self) -> tuple[S, ...]:
        """Its section, and its last one too if it tapers."""
        return (self.section,) if self.end_section is None else (self.section, self.end_section)

    def covers(self, girder: int) -> bool:
        return not self.girders or girder in self.girders


def section_at(usual: S, segments: Sequence[Segment[S]], x: float, side: Side = "after") -> S:
    check_choice(("before", "after"), side=side)
    probe = x + (1e-6 if side == "after" else -1e-6)
    for segment in segments:
        if segment.start <= probe <= segment.end:
            if segment.end_section is None:
                return segment.section
            return segment.section.toward(segment.end_section, (x - segment.start) / (segment.end - segment.start))
    return usual


def check_segments(segments: Sequence[Segment[S]], length: float, girders: int = 1) -> None:
    """Refuse segments that leave the bridge, name a girder that it lacks, or overlap."""
    for index, segment in enumerate(segments):
        if segment.end > length + ON_SUPPORT:
            raise InputError(
                f"A segment from {segment.start:g} to {segment.end:g} m does not lie along the bridge",
                f"Give a start before its end, both from 0 to {length:g} m",
                key=f"segments[{index}]",
            )
        if any(girder > girders for girder in segment.girders):
            raise InputError(
                f"There are only {girders} girders", f"Count them from 1 to {girders}", key=f"segments[{index}].girders"
            )
    for girder in range(1, girders + 1):
        own = sorted((segment.start, segment.end) for segment in segments if segment.covers(girder))
        for (_, end), (start, _) in pairwise(own):
            if start < end - 1e-6:
                raise InputError(
                    f"Two segments overlap from {start:g} m", "Give each stretch one section", key="segments"
                )
