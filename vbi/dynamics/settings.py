"""What a user may set in the solver, and the rules that choose the rest."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vbi.checks import check_count, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.structure.bridge import Bridge, Modes
from vbi.vehicles.vehicle import Vehicle

MAX_STEPS = 20_000_000
LEAST_APPROACH = 100.0
SHORT_APPROACH = 20.0
"""In m. On less than this, a vehicle has hardly begun to bounce."""

# Modes: to well above the wheel hop, and several for each span.
_LEAST_CUTOFF, _MOST_CUTOFF = 60.0, 200.0
_CUTOFF_OVER_HOP = 5.0
_MODES_PER_SPAN = 3
# The step, as the angle that the fastest motion of each kind may turn in it. RK4 is stable to 2.6 with any damping.
_STABLE_ANGLE, _COUPLED_ANGLE, _VEHICLE_ANGLE, _ROAD_ANGLE, _FUNDAMENTAL_ANGLE = 2.6, 0.8, 0.15, 0.8, 0.1
_STEPS_PER_SPAN = 500
# Leaf springs are stiffest just after they turn, and only for a stroke of about one slip.
_LOCKED_ANGLE, _CUTOFF_OVER_LOCKED = 0.4, 2.0
# The damper that stands for friction while a vehicle settles, over friction / slip, in s. It loses as much as the
# leaves do at 2.5 Hz in a stroke of one slip each way, 4 friction slip (1 - tanh 1) a cycle. A smaller bounce dies
# more slowly, but hardly loads the bridge.
_SETTLING_DAMPER = 4 * (1 - math.tanh(1)) / math.pi / (2 * math.pi * 2.5)
# The approach and the tail, in time constants of the slowest decay.
SETTLED_CROSSING, SETTLED_VARIANCE = 5.0, 2.5  # each crossing's motion, or only its variance, is within 0.7% of steady
_LONGEST_SETTLING = 40.0  # in s
_RINGING, _MOST_PERIODS, _UNDAMPED_PERIODS = 3.0, 200, 5


@dataclass(frozen=True)
class Settings:
    """The solver's settings. None leaves a value to the solver.

    `modes` is how many of the bridge's to keep. `time_step` is in s, and so is `tail`, the free vibration kept after
    the last axle. Without `lift_off`, a tire can pull on the road.
    """

    modes: int | None = None
    time_step: float | None = None
    tail: float | None = None
    lift_off: bool = True

    def __post_init__(self) -> None:
        check_count(1, modes=self.modes)
        check_positive(time_step=self.time_step)
        check_not_negative(tail=self.tail)
        if self.lift_off not in (True, False):
            raise InputError(f"{self.lift_off!r} is not a switch", "Give True or False", key="lift_off")


AUTOMATIC = Settings()


@dataclass(frozen=True)
class Chosen:
    """The values in use. Where they differ between crossings: the shortest step and the longest approach."""

    modes: int
    highest_frequency: float
    time_step: float
    tail: float
    approach: float | None
    asked: Settings

    @property
    def lift_off(self) -> bool:
        return self.asked.lift_off


class Rates(NamedTuple):
    """How fast a vehicle moves on its tires, in 1/s."""

    frequency: float  # the highest, undamped, with no friction
    locked: float  # the same just after sliding leaves have turned, when they add 2 friction / slip
    damping: float  # the largest eigenvalue of M⁻¹C
    decay: float  # of its slowest free motion


def vehicle_rates(vehicle: Vehicle) -> Rates:
    size = vehicle.coordinates
    if not size:
        return Rates(0.0, 0.0, 0.0, math.inf)
    scale = np.linalg.inv(np.linalg.cholesky(vehicle.mass))
    damping = scale @ (vehicle.damping + (vehicle.contact.T * vehicle.tire_damping) @ vehicle.contact) @ scale.T
    stiffness = scale @ vehicle.grounded_stiffness @ scale.T
    system = np.eye(2 * size, k=size)
    system[size:, :size], system[size:, size:] = -stiffness, -damping
    frequency = locked = math.sqrt(np.linalg.eigvalsh(stiffness)[-1])
    if len(vehicle.locking):
        locking = scale @ (vehicle.stroke.T * vehicle.locking) @ vehicle.stroke @ scale.T
        system[size:] -= np.hstack([locking, _SETTLING_DAMPER * locking])
        locked = math.sqrt(np.linalg.eigvalsh(stiffness + 2 * locking)[-1])
    decay = max(-float(np.linalg.eigvals(system).real.max()), 0.0)
    return Rates(frequency, locked, float(np.linalg.eigvalsh(damping)[-1]), decay)


def choose_modes(bridge: Bridge, rates: Iterable[Rates], settings: Settings) -> Modes:
    if settings.modes is not None:
        try:
            return bridge.modes(settings.modes)
        except InputError as error:
            raise InputError(error.problem, error.remedy, key="solver.modes") from None
    needed = max(max(_CUTOFF_OVER_HOP * rate.frequency, _CUTOFF_OVER_LOCKED * rate.locked) for rate in rates)
    cutoff = min(max(needed / (2 * np.pi), _LEAST_CUTOFF), _MOST_CUTOFF)
    return bridge.modes(min(_MODES_PER_SPAN * len(bridge.spans), bridge.mode_limit), up_to=cutoff)


def coupled_rate(modes: Modes, rates: Sequence[Rates], springs: float, dampers: float) -> float:
    """An upper bound on the size of any eigenvalue of the coupled system, wherever the wheels stand.

    `springs` and `dampers` are the sums over the tires of k and of c, each times the largest Σ φ_j² on its path.
    """
    omega = modes.omega
    stiffness = _joined(float(omega.max()) ** 2, max(rate.locked for rate in rates) ** 2, springs)
    damping = _joined(float((2 * modes.damping * omega).max()), max(rate.damping for rate in rates), dampers)
    return max(math.sqrt(stiffness), damping)


def _joined(deck: float, vehicle: float, tires: float) -> float:
    """The largest eigenvalue of the 2 by 2 matrix of the norms of the coupled matrix's blocks."""
    return (deck + tires + vehicle) / 2 + math.sqrt(((deck + tires - vehicle) / 2) ** 2 + tires * vehicle)


def accurate_step(
    bridge: Bridge, modes: Modes, rates: Sequence[Rates], coupled: float, speed: float, wavenumber: float
) -> float:
    """The automatic step, for the fastest vehicle and the road's shortest wave in cycles/m."""
    return _round_down(
        1
        / max(
            coupled / _COUPLED_ANGLE,
            max(rate.frequency for rate in rates) / _VEHICLE_ANGLE,
            max(rate.locked for rate in rates) / _LOCKED_ANGLE,
            2 * np.pi * speed * wavenumber / _ROAD_ANGLE,
            float(modes.omega[0]) / _FUNDAMENTAL_ANGLE,
            speed * _STEPS_PER_SPAN / min(bridge.spans),
        )
    )


def check_step(time_step: float, coupled: float, accurate: float) -> None:
    """Refuse a step at which RK4 may blow up."""
    if not 0 < time_step <= _STABLE_ANGLE / coupled:
        raise InputError(
            f"A step of {time_step:g} s is unstable: the bridge and the vehicles move at up to "
            f"{coupled / (2 * np.pi):.3g} Hz together",
            f"Steps up to {_round_down(_STABLE_ANGLE / coupled):g} s are stable, and {accurate:g} s is also accurate. "
            "Leave the key out to have it chosen",
            key="solver.time_step",
        )


def choose_tail(modes: Modes, settings: Settings) -> float:
    """Until the slowest mode has fallen to 5% of its amplitude, which leaves out 0.01% of its cubed ranges."""
    if settings.tail is not None:
        return settings.tail
    period, decay = 1 / float(modes.frequencies[0]), float((modes.damping * modes.omega).min())
    return _round_up(min(_RINGING / decay, _MOST_PERIODS * period) if decay > 0 else _UNDAMPED_PERIODS * period)


def rings_on(modes: Modes) -> bool:
    """Whether the bridge is so lightly damped that the longest automatic tail cuts its free vibration short."""
    return float((modes.damping * modes.omega).min()) * _MOST_PERIODS / float(modes.frequencies[0]) < _RINGING / 2


def misses_hop(bridge: Bridge, modes: Modes, hop: float) -> bool:
    """Whether the modes that are left out, or that the bridge cannot give, may lie within twice `hop` in Hz."""
    if modes.frequencies[-1] >= 2 * hop:
        return False
    return len(modes) == bridge.mode_limit or bridge.count_modes(2 * hop) > len(modes)


def settling_distance(rates: Rates, speed: float, constants: float) -> float:
    """The approach on which a vehicle forgets that it started at rest on its springs."""
    return _round_up(max(LEAST_APPROACH, speed * constants / max(rates.decay, constants / _LONGEST_SETTLING)))


def settles(rates: Rates) -> bool:
    """Whether the longest automatic approach brings the variance of its bounce within 2% of its steady value."""
    return rates.decay * _LONGEST_SETTLING >= 2


def _round_down(value: float) -> float:
    digits = 1 - math.floor(math.log10(value))
    return round(math.floor(value * 10**digits + 1e-9) / 10**digits, digits)


def _round_up(value: float) -> float:
    digits = 1 - math.floor(math.log10(value))
    return float(round(math.ceil(value * 10**digits - 1e-9) / 10**digits, digits))
