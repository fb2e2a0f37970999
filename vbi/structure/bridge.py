"""What every bridge gives to the solver and to the static path, however it was made.

Under downward wheel forces F at (x, y), mode j obeys (Deng, Wang and Cai 2017, Eq. 2, in modes)

    q_j'' + 2 ζ ω_j q_j' + ω_j² q_j = f_j,    f_j = Σ F φ_j(x, y),

and an output follows by the mode-acceleration method:

    r = Σ F influence(x, y) + Σ_j c_j (q_j - f_j / ω_j²).

The modal value c_j is the output's static value under the inertia load ω_j² m φ_j. So the formula holds for shear and
reactions too, whose influence lines jump. An acceleration is Σ_j c_j q_j'', and its influence line is zero.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.checks import check_choice, check_count, check_finite, check_list, check_positive
from vbi.errors import InputError, under_key
from vbi.structure.lines import PiecewiseCubic, Side

Effect = Literal["deflection", "acceleration", "moment", "shear", "torsion", "reaction", "stress"]
Fiber = Literal["bottom", "top", "slab"]
Material = Literal["steel", "concrete"]

MODE_LIMIT = 1000
_SAGGING_FREQUENCY = 0.3
ON_SUPPORT = 5e-3
"""A section this close to a support, in m, is at it: rounding in typed lengths must not move it into the next span."""

SI_UNITS: dict[Effect, str] = {
    "deflection": "m",
    "acceleration": "m/s^2",
    "moment": "N*m",
    "shear": "N",
    "torsion": "N*m",
    "reaction": "N",
    "stress": "Pa",
}


@dataclass(frozen=True)
class Output:
    """One load effect at one place, under a `name` of your choice.

    The `effect` is a "deflection" in m, an "acceleration" in m/s², a "moment" or a "torsion" in N·m, a "shear" or a
    "reaction" in N, or a "stress" in Pa. A stress is at the girder's "bottom" or "top" `fiber`, or at the top of the
    "slab".

    `x` is in m from the first support. On a skewed deck it is measured along the girder, from its own first bearing.
    Girders count from 1. A deflection or an acceleration may take `y`, in m, in place of a girder.

    `side` places the section just "before" or just "after" x, which matters at a support and at a change of section. It
    is after by default, but before at the bridge's far end. By default, too, a stress at a change of section is that of
    the weaker side, and bending at a skewed deck's pier that of the worse.
    """

    name: str
    effect: Effect
    x: float
    girder: int | None = None
    fiber: Fiber = "bottom"
    side: Side | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        check_choice(SI_UNITS, effect=str(self.effect))
        check_choice(get_args(Fiber), fiber=str(self.fiber))
        check_choice(get_args(Side), side=self.side)
        check_finite(x=self.x, y=self.y)
        check_count(1, girder=self.girder)
        if self.fiber != "bottom" and self.effect != "stress":
            raise InputError("only a stress has a fiber", 'Leave it out, or set effect = "stress"', key="fiber")


@dataclass(frozen=True)
class DeadLoad:
    """Weight per length in N/m, by stage. `girder` includes diaphragms, and `slab` the haunches and barriers.

    `barriers` is their part of `slab`, which is placed once the slab has hardened.
    """

    girder: float
    slab: float = 0.0
    pavement: float = 0.0
    barriers: float = 0.0

    @property
    def total(self) -> float:
        return self.girder + self.slab + self.pavement


@dataclass(frozen=True, eq=False)
class ModalMesh:
    """Points, cells by meshio's names, and shapes (modes, points, 3), all with z up, for drawing and export."""

    points: Floats
    cells: dict[str, Ints]
    shapes: Floats

    @property
    def main_axes(self) -> Ints:
        """For each mode, the axis along which its points move most: 0, 1 or 2 for x, y or z."""
        return np.square(self.shapes).sum(axis=1).argmax(axis=1)


class Modes(ABC):
    """The lowest modes of a bridge, each of unit modal mass. Frequencies are in Hz, and damping is a ratio.

    `Bridge.modes` gives them. `frequencies` and `damping` have a value for each mode.
    """

    frequencies: Floats
    damping: Floats

    def __len__(self) -> int:
        return len(self.frequencies)

    @property
    def omega(self) -> Floats:
        return 2 * np.pi * self.frequencies

    @abstractmethod
    def shapes(self, y: float = 0.0) -> PiecewiseCubic:
        """Downward deflection along the wheel path at y, as a bundle with one line for each mode."""

    @abstractmethod
    def values(self, output: Output) -> Floats:
        """The output for a unit value of each modal coordinate."""

    @abstractmethod
    def mesh(self, stations: Sequence[float] = ()) -> ModalMesh:
        """The whole structure with its shapes. A beam or a deck adds points at these x along it."""


class Bridge(ABC):
    """A linear structure under downward wheel forces. Its methods may be called from several threads.

    `Beam` and `GirderBridge` are bridges, and so is one that `vbi.load_model` gives. Its `spans` and `length` are in m,
    and its `mass` in kg. In its methods, x and y are in m.
    """

    spans: tuple[float, ...]
    mass: float | None
    """In kg; an imported bridge does not know it."""
    material: Material | None = None
    edges: tuple[float, float] | None = None
    """The lowest and highest y of the deck. A beam has no width, and answers alike for every y."""
    curbs: tuple[float, float] | None = None
    """The lowest and highest y of the roadway, where that is known."""
    skew: float = 0.0
    """In radians. A support at x = s on the center line lies at s + y tan(skew) elsewhere."""
    mode_limit: int = MODE_LIMIT
    """The most modes that this bridge can give."""

    @property
    def supports(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.spans)])

    @property
    def length(self) -> float:
        return float(self.supports[-1])

    def extent(self, y: float = 0.0) -> tuple[float, float]:
        """The x at which the wheel path at y enters the deck, and the x at which it leaves."""
        start = y * float(np.tan(self.skew))
        return start, start + self.length

    def wheel_paths(self, count: int) -> Floats:
        """Evenly spaced y across the deck, at each of which a wheel can cross. A beam has just one."""
        return np.linspace(*self.edges, count) if self.edges else np.zeros(1)

    def modes(self, count: int | None = None, *, up_to: float | None = None) -> Modes:
        """The lowest `count` modes, or all up to a frequency in Hz, or whichever is more; at least one.

        A frequency gives no more than `mode_limit` modes, and a count above that is refused. Solutions are kept.
        """
        check_count(0, count=count)
        check_positive(up_to=up_to or None)
        if count is not None and not 1 <= count <= self.mode_limit:
            raise InputError(
                f"{count} modes are outside this bridge's limit of {self.mode_limit}",
                f"Ask for 1 to {self.mode_limit}",
                key="modes",
            )
        below = 0 if up_to is None else min(self.count_modes(up_to), self.mode_limit)
        return self._lowest_modes(max(count or 1, below))

    @abstractmethod
    def count_modes(self, up_to: float) -> int:
        """How many modes lie at or below this frequency in Hz. This costs far less than finding them."""

    @abstractmethod
    def _lowest_modes(self, count: int) -> Modes: ...

    @abstractmethod
    def influence(self, output: Output, y: float = 0.0) -> PiecewiseCubic:
        """The output under a downward force of 1 N, against the force's x on the wheel path at y."""

    def surface(self, output: Output, x: Floats, y: Floats) -> Floats:
        """The output under a downward force of 1 N at each point of a grid, with a row for each y."""
        return np.array([self.influence(output, float(across))(x) for across in y])

    def check_wheel(self, y: float) -> None:
        """Refuse a wheel path that is not on the deck."""
        if self.edges and not self.edges[0] - 1e-6 <= y <= self.edges[1] + 1e-6:
            raise InputError(
                f"A wheel at y = {y:g} m is off the deck, which runs from y = {self.edges[0]:g} to {self.edges[1]:g} m",
                "Move the vehicle toward the center line",
            )

    def check_output(self, output: Output) -> None:
        """Refuse an output that this bridge cannot give. The refusal's key is the output's own."""
        if not -ON_SUPPORT <= output.x <= self.length + ON_SUPPORT:
            raise InputError(
                f"x = {output.x:g} m is off the bridge, which is {self.length:g} m long",
                f"Give an x from 0 to {self.length:g} m",
                key="x",
            )

    def check_outputs(self, outputs: Sequence[Output]) -> None:
        """Refuse a list that is empty, repeats a name, or holds an output that this bridge cannot give."""
        check_list(Output, outputs=outputs)
        for index, output in enumerate(outputs):
            with under_key(f"outputs[{index}]"):
                if any(other.name == output.name for other in outputs[:index]):
                    raise InputError(f"two outputs are named {output.name!r}", "Give each its own name", key="name")
                self.check_output(output)

    def _pier_warnings(self, outputs: tuple[Output, ...]) -> list[str]:
        """Name the moments and stresses in the hogging regions, taken as 15% of the span on each side of a pier."""
        piers, reach = self.supports[1:-1], 0.15 * np.array(self.spans)
        near = [
            output
            for output in outputs
            if output.effect in ("moment", "stress")
            and np.any((piers - reach[:-1] <= output.x) & (output.x <= piers + reach[1:]))
        ]
        if not near:
            return []
        warning = (
            f"Near a pier ({', '.join(output.name for output in near)}) the slab is in tension and may crack, but the "
            "model keeps it whole. Cracking moves moment into the spans, and raises the girder's stresses at the pier."
        )
        if self.material == "steel" or (self.material is None and any(output.effect == "stress" for output in near)):
            warning += (
                ' The top flange may then govern, and fiber = "top" gives too little there. Ask for the moment, and '
                "divide it by the cracked section's modulus yourself."
            )
        return [warning]

    def _side_warnings(self, outputs: tuple[Output, ...]) -> list[str]:
        jumping = ("shear", "torsion", "moment", "stress") if self.skew else ("shear", "torsion")
        unsaid = [(out.name, *self.section_of(out)) for out in outputs if out.effect in jumping and not out.side]
        read = ", ".join(f"{name} just {side} it" for name, x, side in unsaid if x in self.supports[1:-1])
        if not read:
            return []
        return [f"An effect that jumps at a pier is read on one side ({read}). Ask for each `side`: either may govern."]

    def warnings(self, outputs: tuple[Output, ...] = (), dynamic: bool = True) -> list[str]:
        """What the reader of results for these outputs should know. `dynamic` is false in a static study."""
        found = self._pier_warnings(outputs) + self._side_warnings(outputs)
        if dynamic and self.count_modes(_SAGGING_FREQUENCY):
            found.append(
                f"The bridge has a mode below {_SAGGING_FREQUENCY:g} Hz, so its own weight would move it by meters. "
                "Unless cables carry it, check the units of its stiffness and mass."
            )
        return found

    def support_of(self, output: Output) -> int:
        """The index of the support whose reaction this is."""
        nearest = int(np.argmin(np.abs(self.supports - output.x)))
        if abs(self.supports[nearest] - output.x) > ON_SUPPORT:
            places = ", ".join(f"{x:g}" for x in self.supports)
            raise InputError(
                f"A reaction needs a support, and there is none at x = {output.x:g} m",
                f"The supports are at {places} m",
                key="x",
            )
        return nearest

    def section_of(self, output: Output) -> tuple[float, Side]:
        """The output's x and side, with a section near a support moved onto it, and one at an end kept inside."""
        nearest = float(self.supports[np.argmin(np.abs(self.supports - output.x))])
        x = nearest if abs(nearest - output.x) <= ON_SUPPORT else output.x
        if x in (0, self.length):
            return x, "before" if x else "after"
        if output.side is None and output.effect == "stress":
            before, after = (abs(self.stress_per_moment(output, x, side) or 0.0) for side in get_args(Side))
            # A taper's two sides differ by rounding alone.
            return x, "before" if before > after * (1 + 1e-9) else "after"
        return x, output.side or "after"

    def stress_per_moment(self, output: Output, x: float, side: Side) -> float | None:
        """For the output's girder and fiber at this section, where the bridge knows its sections."""
        return None

    @property
    def section_changes(self) -> list[float]:
        """The x at which a segment starts or ends."""
        return []
