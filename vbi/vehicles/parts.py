"""The parts of a vehicle, and the checks that need no matrices. Positions x run back from the front axle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from vbi.checks import check_between, check_count, check_not_negative, check_positive
from vbi.errors import InputError

MAX_AXLES = 100
MAX_BODIES = 50
LONGEST, WIDEST = 1000.0, 30.0
"""In m, of any vehicle."""
SLIPS = 1e-5, 0.05
"""In m. A leaf spring's is a millimeter or two."""


class _Leaves:
    """The friction that a suspension of either kind may have."""

    friction: float | None
    slip: float | None

    @property
    def locking(self) -> float:
        """The stiffness that friction adds in a small motion."""
        return self.friction / self.slip if self.friction and self.slip else 0.0

    def _check_friction(self) -> None:
        if self.slip is None and self.friction:
            remedy = "Give the stroke over which it builds up, 1 to 2 mm in a leaf spring"
            raise InputError("Friction needs a slip", remedy, key="slip")
        if self.friction is None and self.slip is not None:
            remedy = "Give the force at which the leaves slide, about a tenth of the axle's load"
            raise InputError("A slip needs a friction", remedy, key="friction")
        if not (_within(self.friction) and _within(self.slip, *SLIPS)):
            check_not_negative(friction=self.friction)
            check_between(*SLIPS, "m", slip=self.slip)
        if self.friction and self.friction < 1:
            raise InputError(f"{self.friction:g} is a ratio, and no force", "Give it in N", key="friction")


@dataclass(frozen=True)
class Spring(_Leaves):
    """A linear spring with a viscous damper beside it, for a whole axle: `stiffness` in N/m and `damping` in N·s/m.

    The leaves of a suspension may rub as well. Their force f follows the stroke s toward ±`friction`, in N, over a
    distance of about `slip`, in m: df/dt = (friction ds/dt - f |ds/dt|) / slip (after Fancher et al. 1980).
    """

    stiffness: float
    damping: float = 0.0
    friction: float | None = None
    slip: float | None = None

    def __post_init__(self) -> None:
        if self.friction is not None or self.slip is not None:
            self._check_friction()
        if not (_within(self.stiffness) and (self.damping == 0 or _within(self.damping))):
            check_positive(stiffness=self.stiffness)
            check_not_negative(damping=self.damping)
        if 0.005 <= self.damping < 1 and self.stiffness > 1e4:
            raise InputError(f"{self.damping:g} is a ratio, and no damper", "Give it in N·s/m", key="damping")


@dataclass(frozen=True)
class Bounce(_Leaves):
    """A suspension given by how its load bounces on spring and tire together: in Hz, and as a share of critical.

    Without a `damping_ratio` it has no damper. With `friction`, as in `Spring`, the bounce is that on locked leaves.
    """

    frequency: float
    damping_ratio: float | None = None
    friction: float | None = None
    slip: float | None = None

    def __post_init__(self) -> None:
        check_between(0.3, 30, "Hz", frequency=self.frequency)
        check_between(0, 0.9, "as a ratio: 5% is 0.05", damping_ratio=self.damping_ratio)
        self._check_friction()


@dataclass(frozen=True)
class Body:
    """A rigid body of `mass` in kg, with its center of mass at `x`, in m back from the front axle.

    Its inertias about that center are in kg·m². `hinge` is the x of a pin that joins it to the body before it, for
    vertical force only.
    """

    mass: float
    x: float
    pitch_inertia: float | None = None
    roll_inertia: float | None = None
    hinge: float | None = None

    def __post_init__(self) -> None:
        if not (_within(self.mass) and _within(self.pitch_inertia) and _within(self.roll_inertia)):
            check_positive(mass=self.mass, pitch_inertia=self.pitch_inertia, roll_inertia=self.roll_inertia)
        if not (_within(self.x, -LONGEST, LONGEST) and _within(self.hinge, -LONGEST, LONGEST)):
            check_between(-LONGEST, LONGEST, "m", x=self.x, hinge=self.hinge)


@dataclass(frozen=True)
class Axle:
    """An axle at `x`, in m back from the front axle, under body number `body`, counted from 1.

    `mass` is its unsprung mass in kg. With a `track` in m it is two independent wheels, each with half the values.
    Without a `suspension` it is fixed to its body. A `load` in N is its static load where preloaded or self-leveling
    springs set that, and not their stiffness.
    """

    x: float
    body: int
    tire: Spring
    track: float | None = None
    mass: float = 0.0
    suspension: Spring | Bounce | None = None
    load: float | None = None

    def __post_init__(self) -> None:
        if not (type(self.body) is int and self.body >= 1):
            check_count(1, body=self.body)
        if not (_within(self.x, -LONGEST, LONGEST) and _within(self.track, 0, WIDEST) and _within(self.load)):
            check_between(0, LONGEST, "m", x=self.x)
            check_track(self.track)
            check_positive(load=self.load)
        if not _within(self.mass):
            check_not_negative(mass=self.mass)
            if self.suspension is not None and not self.mass:
                raise InputError(
                    "An axle between a suspension and a tire needs a mass above zero",
                    "Give its mass, or leave out `suspension` to fix the axle to its body",
                    key="mass",
                )
        if not (isinstance(self.tire, Spring) and isinstance(self.suspension, Spring | Bounce | None)):
            raise InputError(
                "A tire is a Spring, and a suspension a Spring or a Bounce", "Write Spring(stiffness, damping)"
            )
        if self.tire.friction:
            raise InputError("A tire has no leaves to rub", "Give the friction to the suspension", key="tire.friction")


def _within(value: object, low: float = 0.0, high: float = math.inf) -> bool:
    """A quick pass for the usual value. What fails it goes to the full checks."""
    return value is None or (isinstance(value, float | int) and low < value < high)


def check_track(track: float | None) -> None:
    check_positive(track=track)
    check_between(0, WIDEST, "m", track=track)


def check_positions(positions: Sequence[float]) -> None:
    """Refuse axles that are not listed from the front one, at x = 0, backward."""
    if not 1 <= len(positions) <= MAX_AXLES:
        raise InputError(f"There are {len(positions)} axles", f"Give at least 1; the limit is {MAX_AXLES}", key="axles")
    if positions[0] != 0:
        raise InputError(
            f"The first axle is at x = {positions[0]:g} m",
            "Positions are measured back from the front axle, so list it first, with x = 0",
            key="axles[0].x",
        )
    for index in range(1, len(positions)):
        if not positions[index] > positions[index - 1]:
            raise InputError(
                f"This axle, at x = {positions[index]:g} m, is not behind the one before it",
                "List the axles from front to rear, each with its distance from the front axle, not its spacing",
                key=f"axles[{index}].x",
            )
    if not positions[-1] <= LONGEST:
        raise InputError(
            f"The last axle is at x = {positions[-1]:g} m", "Give positions in m", key=f"axles[{len(positions) - 1}].x"
        )


def check_parts(bodies: Sequence[Body], axles: Sequence[Axle]) -> None:
    """Refuse parts that are missing or attached to nothing."""
    check_positions([axle.x for axle in axles])
    if not 1 <= len(bodies) <= MAX_BODIES:
        raise InputError(
            f"There are {len(bodies)} bodies",
            f"Axles with tires need at least 1; the limit is {MAX_BODIES}",
            key="bodies",
        )
    if bodies[0].hinge is not None:
        raise InputError(
            "The first body has no body before it to be pinned to", "Put `hinge` on the trailer", key="bodies[0].hinge"
        )
    for index, axle in enumerate(axles):
        if axle.body > len(bodies):
            raise InputError(f"There is no body {axle.body}", f"Give 1 to {len(bodies)}", key=f"axles[{index}].body")
        if (axle.load is None) != (axles[0].load is None):
            raise InputError(
                "Only some axles of this sprung vehicle have a load",
                "Remove the loads, which follow from the masses, or give them all",
                key=f"axles[{index}].load",
            )
