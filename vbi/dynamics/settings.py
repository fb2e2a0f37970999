"""What a user may set in the solver, and the rules that choose the rest.

The rules for the step take arrays as well as numbers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.checks import check_choice, check_count, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.structure.bridge import Bridge, Modes
from vbi.vehicles.vehicle import Vehicles, gathered

Method = Literal["leapfrog", "rk4"]

MAX_STEPS = 20_000_000
LEAST_APPROACH = 100.0
SHORT_APPROACH = 20.0
"""In m. On less than this, a vehicle has hardly begun to bounce."""

# Modes: to well above the wheel hop, and several for each span.
_LEAST_CUTOFF, _MOST_CUTOFF = 60.0, 200.0
_CUTOFF_OVER_HOP = 5.0
_MODES_PER_SPAN = 3
# The step, as the angle that the fastest motion of each kind may turn in it. The first hold with any damping.
_STABLE_ANGLES: dict[Method, float] = {"rk4": 2.6, "leapfrog": 0.82}
_COUPLED_ANGLE, _VEHICLE_ANGLE, _ROAD_ANGLE, _FUNDAMENTAL_ANGLE = 0.8, 0.15, 0.8, 0.1
_STEPS_PER_SPAN = 500
# A peak at a jump of an influence line is missed by the first power of the step, and not by its square.
_FINER_AT_JUMP = 6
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


# A stride: its angles, the samples of the road's shortest wave, and the phase that a free motion may lose.
_STRIDE_LOCKED, _STRIDE_DAMPING, _STRIDE_SAMPLES, _STRIDE_DRIFT = 0.8, 0.4, 2.5, 0.005
NEAR_TIME = 0.5
"""In s. So long before the bridge or a bump the strides end, and the wheels' hop forgets them."""
_TAIL_ANGLE = 0.1


@dataclass(frozen=True)
class Settings:
    """The solver's settings. None leaves a value to the solver.

    `modes` is how many of the bridge's to keep. `time_step` is in s, and so is `tail`, the free vibration kept after
    the last axle. Without `lift_off`, a tire can pull on the road. `method` is "rk4", the papers' Runge-Kutta method,
    or the faster "leapfrog".
    """

    modes: int | None = None
    time_step: float | None = None
    tail: float | None = None
    lift_off: bool = True
    method: Method | None = None

    def __post_init__(self) -> None:
        if self.method is not None:
            check_choice(get_args(Method), method=self.method)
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
    method: Method = "rk4"

    @property
    def lift_off(self) -> bool:
        return self.asked.lift_off


class Rates(NamedTuple):
    """How fast vehicles move on their tires, in 1/s. Each array runs over vehicles, or over events."""

    frequency: Floats  # the highest, undamped, with no friction
    locked: Floats  # the same just after sliding leaves have turned, when they add 2 friction / slip
    damping: Floats  # the largest eigenvalue of M⁻¹C
    decay: Floats  # of the slowest free motion
    drift: Floats  # in 1/s²: the leapfrog's worst loss of phase that is still felt on the bridge, over h²

    def governing(self, first: Ints | Sequence[int] = (0,)) -> "Rates":
        """Those of several vehicles together, for the groups that begin at these places."""
        worst = Rates(*np.maximum.reduceat(np.array(self), first, axis=1))
        return worst._replace(decay=np.minimum.reduceat(self.decay, first))


def vehicle_rates(stack: Vehicles) -> Rates:
    none = np.zeros(len(stack.mass))
    if not stack.coordinates:
        return Rates(none, none, none, none + math.inf, none)
    matrices = [stack.mass, stack.damping + gathered(stack.contact, stack.tire_damping), stack.grounded_stiffness]
    matrices += [gathered(stack.stroke, stack.locking)] if stack.locking.size else []
    parts = [_rates(*half) for half in _halves(matrices, stack.mirror())]
    worst = Rates(*np.max(parts, axis=0))
    return worst._replace(decay=np.min([part.decay for part in parts], axis=0))


def _halves(matrices: list[Floats], mirror: Floats) -> list[list[Floats]]:
    """A vehicle whose left side mirrors its right bounces apart from its roll, and two halves are quicker to solve."""
    signs, motions = np.linalg.eigh(mirror)
    turned, odd = [motions.T @ matrix @ motions for matrix in matrices], int((signs < 0).sum())
    if 0 < odd < len(signs) and all(np.abs(each[:, :odd, odd:]).max() <= 1e-13 * each.max() for each in turned):
        return [[each[:, half, half] for each in turned] for half in (slice(odd), slice(odd, None))]
    return [matrices]


def _rates(mass: Floats, *matrices: Floats) -> Rates:
    """Of stacks of M, C and K, and of what locked leaves add to K if there are any."""
    size, scale = mass.shape[1], np.linalg.inv(np.linalg.cholesky(mass))
    damping, stiffness, *leaves = (scale @ matrix @ scale.mT for matrix in matrices)
    system = np.zeros((len(mass), 2 * size, 2 * size))
    system[:, :size, size:], system[:, size:, :size], system[:, size:, size:] = np.eye(size), -stiffness, -damping
    frequency = locked = np.sqrt(np.linalg.eigvalsh(stiffness)[:, -1])
    for locking in leaves:
        system[:, size:] -= np.concatenate([locking, _SETTLING_DAMPER * locking], axis=2)
        locked = np.sqrt(np.linalg.eigvalsh(stiffness + 2 * locking)[:, -1])
    roots = np.linalg.eigvals(system)
    decays = np.maximum(-roots.real, 0.0)
    # Central differences turn too fast by ω³h²/24, for as long as the motion lasts.
    drift = np.abs(roots) ** 3 / 24 * np.exp(-decays * NEAR_TIME) / np.maximum(decays, 1 / _LONGEST_SETTLING)
    heaviest = np.asarray(np.linalg.eigvalsh(damping)[:, -1], float)
    return Rates(frequency, locked, heaviest, decays.min(axis=1), drift.max(axis=1))


def choose_modes(bridge: Bridge, rates: Rates, settings: Settings) -> Modes:
    if settings.modes is not None:
        try:
            return bridge.modes(settings.modes)
        except InputError as error:
            raise InputError(error.problem, error.remedy, key="solver.modes") from None
    needed = float(max(_CUTOFF_OVER_HOP * rates.frequency.max(), _CUTOFF_OVER_LOCKED * rates.locked.max()))
    cutoff = min(max(needed / (2 * np.pi), _LEAST_CUTOFF), _MOST_CUTOFF)
    return bridge.modes(min(_MODES_PER_SPAN * len(bridge.spans), bridge.mode_limit), up_to=cutoff)


def coupled_rate(modes: Modes, rates: Rates, springs: Any, dampers: Any) -> Any:
    """An upper bound on the size of any eigenvalue of the coupled system, wherever the wheels stand.

    `springs` and `dampers` are the sums over the tires of k and of c, each times the largest Σ φ_j² on its path.
    """
    omega = modes.omega
    stiffness = _joined(float(omega.max()) ** 2, rates.locked**2, springs)
    damping = _joined(float((2 * modes.damping * omega).max()), rates.damping, dampers)
    return np.maximum(np.sqrt(stiffness), damping)


def _joined(deck: float, vehicle: Any, tires: Any) -> Any:
    """The largest eigenvalue of the 2 by 2 matrix of the norms of the coupled matrix's blocks."""
    return (deck + tires + vehicle) / 2 + np.sqrt(((deck + tires - vehicle) / 2) ** 2 + tires * vehicle)


def accurate_step(
    bridge: Bridge, modes: Modes, rates: Rates, coupled: Any, speed: Any, wavenumber: float, jump: float
) -> Any:
    """The automatic step, for the fastest vehicle, the road's shortest wave in cycles/m, and `ModalDeck.jump`."""
    limits = (
        coupled / _COUPLED_ANGLE,
        rates.frequency / _VEHICLE_ANGLE,
        rates.locked / _LOCKED_ANGLE,
        2 * np.pi * speed * wavenumber / _ROAD_ANGLE,
        float(modes.omega[0]) / _FUNDAMENTAL_ANGLE,
        speed * _STEPS_PER_SPAN / min(bridge.spans),
    )
    return _round_down(1 / (reduce(np.maximum, limits) * max(1.0, _FINER_AT_JUMP * jump)))


def far_stride(rates: Rates, speed: Any, wavenumber: float, time_step: Any) -> Any:
    """How many time steps the leapfrog may take as one, while the vehicles are far from the bridge."""
    limits = (
        rates.locked / _STRIDE_LOCKED,
        rates.damping / _STRIDE_DAMPING,
        _STRIDE_SAMPLES * speed * wavenumber,
        np.sqrt(rates.drift / _STRIDE_DRIFT),
        1 / NEAR_TIME,
    )
    return np.maximum(1 / (reduce(np.maximum, limits) * time_step), 1).astype(np.int64)


def tail_stride(modes: Modes, time_step: Any) -> Any:
    """The same for the free vibration, whose steps are exact, and only have to find its peaks."""
    return np.maximum(_TAIL_ANGLE / (modes.omega[0] * time_step), 1).astype(np.int64)


def check_step(method: Method, time_step: float, coupled: float, accurate: float) -> None:
    """Refuse a step at which the method may blow up."""
    stable = _STABLE_ANGLES[method] / coupled
    if not 0 < time_step <= stable:
        raise InputError(
            f"A step of {time_step:g} s is unstable: the bridge and the vehicles move at up to "
            f"{coupled / (2 * np.pi):.3g} Hz together",
            f"Steps up to {_round_down(stable):g} s are stable, and {accurate:g} s is also accurate. "
            "Leave the key out to have it chosen",
            key="solver.time_step",
        )


def choose_tail(modes: Modes, settings: Settings) -> float:
    """Until the slowest mode has fallen to 5% of its amplitude, which leaves out 0.01% of its cubed ranges."""
    if settings.tail is not None:
        return settings.tail
    period, decay = 1 / float(modes.frequencies[0]), float((modes.damping * modes.omega).min())
    return float(_round_up(min(_RINGING / decay, _MOST_PERIODS * period) if decay > 0 else _UNDAMPED_PERIODS * period))


def rings_on(modes: Modes) -> bool:
    """Whether the bridge is so lightly damped that the longest automatic tail cuts its free vibration short."""
    return float((modes.damping * modes.omega).min()) * _MOST_PERIODS / float(modes.frequencies[0]) < _RINGING / 2


def misses_hop(bridge: Bridge, modes: Modes, hop: float) -> bool:
    """Whether the modes that are left out, or that the bridge cannot give, may lie within twice `hop` in Hz."""
    if modes.frequencies[-1] >= 2 * hop:
        return False
    return len(modes) == bridge.mode_limit or bridge.count_modes(2 * hop) > len(modes)


def settling_distance(rates: Rates, speed: Floats, constants: float) -> Any:
    """The approach on which a vehicle forgets that it started at rest on its springs."""
    decay = np.maximum(rates.decay, constants / _LONGEST_SETTLING)
    return _round_up(np.maximum(LEAST_APPROACH, speed * constants / decay))


def settles(rates: Rates) -> bool:
    """Whether the longest automatic approach brings the variance of its bounce within 2% of its steady value."""
    return bool(rates.decay.min() * _LONGEST_SETTLING >= 2)


def _round_down(value: Any) -> Any:
    """To two figures."""
    scale = 10.0 ** (1 - np.floor(np.log10(value)))
    return np.floor(value * scale + 1e-9) / scale


def _round_up(value: Any) -> Any:
    digits = 1 - np.floor(np.log10(value))
    return np.ceil(value * 10.0**digits - 1e-9) * 10.0 ** np.maximum(-digits, 0) / 10.0 ** np.maximum(digits, 0)
