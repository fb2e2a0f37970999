"""The bridge reduced to what the kernel needs: its modes, and lines along the wheel paths in use.

By the mode-acceleration method an output is Σ F influence(x) + Σ_j c_j (q_j - Σ F φ_j(x) / ω_j²). Collecting the terms
in F gives a *direct* line for each output, and leaves a plain sum over the modes. An acceleration, Σ_j c_j q_j'', takes
the same form once the modal equation stands in for q_j''.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.dynamics.lineup import Lineup
from vbi.dynamics.trips import Trip
from vbi.structure.bridge import Bridge, Modes, Output
from vbi.structure.lines import PiecewiseCubic, gauss_points, merge_breaks


@dataclass(frozen=True, eq=False)
class WheelPath:
    lines: PiecewiseCubic  # a bundle: the mode shapes, then the outputs' direct lines
    influences: tuple[PiecewiseCubic, ...]
    mobility: float  # the largest Σ φ_j² along it, in 1/kg

    def holds(self, x: float) -> bool:
        return bool(self.lines.breaks[0] < x < self.lines.breaks[-1])


@dataclass(frozen=True, eq=False)
class ModalDeck:
    """Holds arrays alone, so that it is cheap to send to a worker. An odd count of modes gets an idle one more."""

    modes: int
    restoring: Floats  # (modes, 2): -ω² and -2 ζ ω
    readings: Floats  # (outputs, 2, modes)
    accelerations: Ints  # (outputs,)
    paths: dict[float, WheelPath]
    has_width: bool

    @classmethod
    def of(cls, bridge: Bridge, modes: Modes, outputs: Sequence[Output], across: Iterable[float]) -> "ModalDeck":
        """`across` holds the y of every wheel."""
        omega, idle = modes.omega, len(modes) % 2
        restoring = -np.stack([omega**2, 2 * modes.damping * omega], axis=1)
        values = np.array([modes.values(output) for output in outputs]).reshape(len(outputs), len(modes))
        accelerations = np.array([output.effect == "acceleration" for output in outputs], dtype=bool)
        readings = values[:, None] * np.where(accelerations[:, None, None], restoring.T, [[1.0], [0.0]])
        direct = np.where(accelerations[:, None], values, -values / omega**2)
        paths = {
            y: _wheel_path(modes.shapes(y), [bridge.influence(output, y) for output in outputs], direct, idle)
            for y in (sorted(across) if bridge.edges else [0.0])
        }
        return cls(
            len(modes),
            np.pad(restoring, ((0, idle), (0, 0))),
            np.pad(readings, ((0, 0), (0, 0), (0, idle))),
            accelerations.astype(np.int64),
            paths,
            bridge.edges is not None,
        )

    @property
    def outputs(self) -> int:
        return len(self.readings)

    @cached_property
    def jump(self) -> float:
        """The largest jump of any output's influence line, over that output's peak: 0 for a moment, 1 for a shear."""
        by_output = zip(*(path.influences for path in self.paths.values()), strict=True)
        return max((_jump(lines) for lines in by_output), default=0.0)

    def paths_of(self, trip: Trip) -> list[WheelPath]:
        """One for each wheel."""
        return [self.paths[y if self.has_width else 0.0] for y in trip.wheel_y.tolist()]

    def path_numbers(self, lineup: Lineup) -> Ints:
        """The place in `paths` of each wheel's own."""
        across, path = lineup.paths
        places = {y: place for place, y in enumerate(self.paths)}
        return np.array([places[y if self.has_width else 0.0] for y in across])[path]


def _jump(lines: Sequence[PiecewiseCubic]) -> float:
    jump = peak = 0.0
    for line in lines:
        begins = line.coefficients[:, 0]
        ends = np.polynomial.polynomial.polyval(np.diff(line.breaks), line.coefficients.T, tensor=False)
        jump = max(jump, np.abs(np.append(begins, 0.0) - np.append(0.0, ends)).max())
        peak = max(peak, np.abs([begins, ends]).max(), np.abs(line(gauss_points(line.breaks)[0].ravel())).max())
    return min(jump / peak, 1.0) if peak else 0.0


def _wheel_path(shapes: PiecewiseCubic, influences: list[PiecewiseCubic], direct: Floats, idle: int) -> WheelPath:
    breaks = merge_breaks(shapes.breaks, *(line.breaks for line in influences))
    modal = shapes.on(breaks).coefficients
    lines = modal @ direct.T
    for output, line in enumerate(influences):
        lines[..., output] += line.on(breaks).coefficients
    samples = np.concatenate([shapes.breaks, gauss_points(shapes.breaks)[0].ravel()])
    return WheelPath(
        PiecewiseCubic(breaks, np.concatenate([modal, np.zeros((*modal.shape[:2], idle)), lines], axis=2)),
        tuple(influences),
        float((shapes(samples) ** 2).sum(axis=1).max()),
    )
