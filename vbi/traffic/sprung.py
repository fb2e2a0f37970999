"""A weighed truck as a sprung vehicle that carries exactly its axle loads at its spacings.

A record holds loads and spacings alone. So the bodies follow from the groups of axles, their masses from equilibrium,
and everything else is drawn from ranges. The springs are preloaded to the recorded loads.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from vbi.arrays import GRAVITY, Bools, Floats, Ints
from vbi.checks import check_between, check_count, check_kind, check_not_negative, check_positive
from vbi.errors import InputError
from vbi.traffic.draws import uniform_draws
from vbi.traffic.records import GROUP_SPACING
from vbi.vehicles.assembly import Axles, Bodies, assemble, stand
from vbi.vehicles.builder import build_vehicle
from vbi.vehicles.parts import LONGEST, MAX_AXLES, MAX_BODIES, SLIPS, WIDEST, Axle, Body, Spring, check_positions
from vbi.vehicles.vehicle import Stacks, Vehicle

Range = tuple[float, float]

MAX_HEAVIEST, MAX_WRITTEN = 1_000_000, 1000
_DRAW_STREAM = 0x7C
_STACK = 512  # trucks: few enough for their matrices to stay in the cache

# In m. Behind the first trailer's axles, a longer gap starts another trailer.
TRAILER_GAP = 3.2
# In N. The ranges are a heavy truck's, whose front axle carries this much even when it is empty. A vehicle with less
# there, and no fully laden axle, is a smaller one: its axle masses, springs and dampers shrink in proportion.
HEAVY_FRONT, LADEN_AXLE = 45e3, 100e3
# In N. So do those of any axle that is lighter than an empty trailer's.
LIGHT_AXLE = 20e3
# In N, and at most half their sprung load: what a tractor's own body puts on its drive axles.
TRACTOR_SHARE = 15e3


@dataclass(frozen=True)
class Suspensions:
    """Ranges for a whole axle, each drawn uniformly, once for a truck. They are assumed, and were not measured.

    Masses are in kg, stiffnesses in N/m, dampers in N·s/m and the frequency in Hz. A body's radius of gyration is a
    share of its supported length in pitch, and in m in roll. `air_share` of the trucks are on air springs.

    With `friction`, the leaves of every steel spring rub, with `leaf_friction` of the load on the spring and a slip of
    `leaf_slip` in m. `leaf_damping` then replaces `steel_damping`, which stands for that friction.
    """

    air_share: float = 0.5
    steer_mass: Range = (500.0, 800.0)
    steer_stiffness: Range = (300e3, 600e3)
    steer_damping: Range = (8e3, 15e3)
    steer_tire_stiffness: Range = (1400e3, 2000e3)
    axle_mass: Range = (700.0, 1100.0)
    steel_stiffness: Range = (750e3, 2000e3)
    steel_damping: Range = (10e3, 25e3)
    air_frequency: Range = (1.2, 1.8)
    air_damping: Range = (15e3, 30e3)
    tire_stiffness: Range = (2500e3, 4000e3)
    tire_damping: Range = (2e3, 5e3)
    pitch_radius: Range = (0.3, 0.45)
    roll_radius: Range = (0.8, 1.1)
    friction: bool = False
    leaf_friction: Range = (0.06, 0.14)
    leaf_slip: Range = (1e-3, 2e-3)
    leaf_damping: Range = (4e3, 12e3)

    def __post_init__(self) -> None:
        check_between(0, 1, "as a ratio", air_share=self.air_share)
        check_kind(bool, friction=self.friction)
        check_between(0, 1, "as a share of the load", leaf_friction=self.leaf_friction)
        check_between(*SLIPS, "m", leaf_slip=self.leaf_slip)
        for name in _RANGES:
            ends = getattr(self, name)
            check_positive(**{name: ends})
            if np.shape(ends) != (2,) or ends[0] > ends[1]:
                raise InputError("a range is two values, the lower first", "For one value, write it twice", key=name)

    @property
    def ranges(self) -> dict[str, Range]:
        """Those that are drawn from. The leaves' come last, so that friction changes no other value of a truck."""
        return {name: getattr(self, name) for name in _RANGES if self.friction or not name.startswith("leaf_")}

    def draw(self, generator: np.random.Generator) -> dict[str, float]:
        """A value from each range, and "air": 1 for air springs behind the steer axles, or 0 for steel."""
        return {name: float(value) for name, value in self.at(generator.random(len(self.ranges) + 1)).items()}

    def at(self, shares: Floats) -> dict[str, Any]:
        """What `draw` makes of these random numbers, or of these rows of them."""
        pairs = zip(self.ranges.items(), shares[1:], strict=True)
        return {name: low + u * (high - low) for (name, (low, high)), u in pairs} | {"air": shares[0] < self.air_share}


_RANGES = [each.name for each in fields(Suspensions) if each.type is Range]


@dataclass(frozen=True, kw_only=True)
class FleetSettings:
    """Which of a site's events cross as sprung vehicles, and on what `suspensions`.

    A `sample` of the events is solved, with the `heaviest` for each output and sign, and the records in `write`, which
    count from 1. A sample of "all" solves every event. `exceedance` is the share of events that pass a characteristic
    effect. Trucks start `approach` m before the bridge. What is None is chosen to suit.
    """

    sample: int | Literal["all"] | None = None
    heaviest: int | None = None
    exceedance: float = 0.001
    write: Sequence[int] = ()
    approach: float | None = None
    suspensions: Suspensions = field(default_factory=Suspensions)

    def __post_init__(self) -> None:
        check_count(10, sample=None if self.sample == "all" else self.sample)
        check_count(1, heaviest=self.heaviest)
        check_positive(exceedance=self.exceedance, write=self.write)
        check_between(0, 1, "as a ratio", exceedance=self.exceedance)
        check_not_negative(approach=self.approach)
        check_kind(Suspensions, suspensions=self.suspensions)
        for key, count, limit in (
            ("heaviest", self.heaviest or 0, MAX_HEAVIEST),
            ("write", len(self.write), MAX_WRITTEN),
        ):
            if count > limit:
                raise InputError(f"{count:,} is above the limit of {limit:,}", "Ask for fewer", key=key)


@dataclass(frozen=True, eq=False)
class SprungRecords:
    """All that it takes to build some trucks, wherever they are needed. The arrays are as in `Trucks`.

    A truck's draws depend on the seed and on its place among the site's trucks, and on nothing else.
    """

    axles: Ints
    offsets: Floats
    loads: Floats
    places: Ints
    track: float
    suspensions: Suspensions
    seed: int

    def take(self, rows: Ints) -> "SprungRecords":
        arrays = self.axles[rows], self.offsets[rows], self.loads[rows], self.places[rows]
        return SprungRecords(*arrays, self.track, self.suspensions, self.seed)

    def vehicle(self, row: int) -> Vehicle:
        """One truck with its parts, or the reason why it cannot stand."""
        x, loads = (values[row, : self.axles[row]].tolist() for values in (self.offsets, self.loads))
        generator = np.random.default_rng([self.seed, _DRAW_STREAM, int(self.places[row])])
        return recorded_vehicle(x, loads, self.track, self.suspensions.draw(generator))

    def stacks(self) -> Stacks:
        """The trucks, all of which must be able to stand."""
        return [(rows, assemble(bodies, axles).vehicles) for rows, bodies, axles in self._parts()]

    def refusals(self) -> dict[int, str]:
        """By row, why a truck cannot stand. Few are in doubt, and those are built one by one to hear the reason."""
        sound, reasons = np.zeros(len(self.axles), bool), {}
        with np.errstate(all="ignore"):
            for rows, bodies, axles in self._parts():
                sound[rows] = _usual(bodies, axles) & stand(assemble(bodies, axles)).sound
        for row in np.flatnonzero(~sound).tolist():
            try:
                self.vehicle(row)
            except InputError as error:
                reasons[row] = error.problem
        return reasons

    def _parts(self) -> Iterator[tuple[Ints, Bodies, Axles]]:
        """Those of each count of axles and of bodies."""
        shares = uniform_draws((self.seed, _DRAW_STREAM), self.places, len(self.suspensions.ranges) + 1)
        shapes = self.axles * MAX_AXLES + _layout(self.offsets)[1].max(axis=1)
        for shape in np.unique(shapes[self.axles > 1]).tolist():
            alike, axles = np.flatnonzero(shapes == shape), shape // MAX_AXLES
            for rows in np.split(alike, range(_STACK, len(alike), _STACK)):
                x, loads = self.offsets[rows, :axles], self.loads[rows, :axles]
                yield rows, *recorded_parts(x, loads, self.track, self.suspensions.at(shares[:, rows, None]))


def recorded_vehicle(x: Sequence[float], loads: Sequence[float], track: float, drawn: dict[str, float]) -> Vehicle:
    """Refuses, with the reason, a record that cannot become a stable vehicle."""
    check_positions(x)
    if len(x) < 2:
        raise InputError("A truck cannot stand on one axle")
    if not min(loads) > 0:
        raise InputError("An axle has no load")
    with np.errstate(all="ignore"):
        parts = recorded_parts(np.array([x], float), np.array([loads], float), track, drawn)
    by_body, by_axle = (np.concatenate(part).T.tolist() for part in parts)
    axles = []
    for at, body, _, load, mass, tire_stiffness, tire_damping, stiffness, damping, friction, _ in by_axle:
        if not load > GRAVITY * mass:
            raise InputError("An axle load is no more than the axle's own weight")
        tire, leaves = Spring(tire_stiffness, tire_damping), (friction, drawn["leaf_slip"]) if friction else ()
        axles.append(Axle(at, int(body) + 1, tire, track or None, mass, Spring(stiffness, damping, *leaves), load))
    return build_vehicle([Body(*row if index else row[:-1]) for index, row in enumerate(by_body)], axles)


def recorded_parts(x: Floats, loads: Floats, track: float, drawn: Mapping[str, Any]) -> tuple[Bodies, Axles]:
    """Of trucks with the same numbers of axles and of bodies, a row each. `drawn` holds numbers, or columns of them."""
    steers, owner = _layout(x)
    size = np.maximum(loads[:, :1] / HEAVY_FRONT, loads.max(axis=1, keepdims=True) / LADEN_AXLE)
    size = np.minimum(np.minimum(size, 1.0), loads / LIGHT_AXLE)

    def scaled(steer: str, other: str) -> Floats:
        return np.asarray(size * np.where(steers, drawn[steer], drawn[other]))

    mass, air, rubs = scaled("steer_mass", "axle_mass"), ~steers & (drawn["air"] != 0), "leaf_friction" in drawn
    sprung = loads - GRAVITY * mass
    # An air spring stiffens with its load, which keeps its frequency.
    air_stiffness = (loads / GRAVITY - mass) * (2 * np.pi * drawn["air_frequency"]) ** 2
    steel_damping = scaled("steer_damping", "leaf_damping" if rubs else "steel_damping")
    friction = np.where(air, 0.0, drawn.get("leaf_friction", 0.0) * sprung)
    axles = Axles(
        x=x,
        body=owner.astype(float),
        track=np.full(x.shape, float(track)),
        load=loads,
        mass=mass,
        tire_stiffness=scaled("steer_tire_stiffness", "tire_stiffness"),
        tire_damping=size * drawn["tire_damping"],
        stiffness=np.where(air, air_stiffness, scaled("steer_stiffness", "steel_stiffness")),
        damping=np.where(air, size * drawn["air_damping"], steel_damping),
        friction=friction,
        locking=friction / drawn.get("leaf_slip", 1.0),
    )
    return _bodies(x, sprung, steers, owner, drawn), axles


def _layout(x: Floats) -> tuple[Bools, Ints]:
    """Whether each axle steers, and its body from 0. The first body has two groups."""
    gaps = np.diff(x, prepend=x[:, :1])
    begins = gaps > GROUP_SPACING
    group = begins.cumsum(axis=1)
    steers = np.where(group[:, -1:] > 0, group == 0, np.arange(x.shape[1]) == 0)
    return steers, (begins & ((group == 2) | ((group > 2) & (gaps > TRAILER_GAP)))).cumsum(axis=1)


def _bodies(x: Floats, sprung: Floats, steers: Bools, owner: Ints, drawn: Mapping[str, Any]) -> Bodies:
    """Each body rests on its hinge and its axles, and carries the next one's hinge over those that do not steer."""

    def resultant(among: Bools) -> Floats:
        """The force of these axles, and its moment about the front one."""
        return np.array([sprung * among, x * sprung * among]).sum(axis=2, keepdims=True)

    columns, last = [], int(owner[0, -1])
    hinge, on_hinge = np.full((len(x), 1), np.nan), np.zeros((2, len(x), 1))
    for body in range(last + 1):
        load, moment = resultant((owner == body) & ~steers)
        passed = (load / 2 if body else np.maximum(load / 2, load - TRACTOR_SHARE)) * (body < last)
        next_hinge = moment / load
        carried = np.array([passed, passed * next_hinge])
        weight, moment = on_hinge + resultant(owner == body) - carried
        length = (x * (owner == body)).max(axis=1, keepdims=True) - (hinge if body else 0.0)
        mass = weight / GRAVITY
        pitch, roll = mass * (drawn["pitch_radius"] * length) ** 2, mass * drawn["roll_radius"] ** 2
        columns.append([mass, moment / weight, pitch, roll, hinge])
        hinge, on_hinge = next_hinge, carried
    return Bodies(*np.concatenate(columns, axis=2))


def _usual(bodies: Bodies, axles: Axles) -> Bools:
    """The trucks whose every value lies well within what `recorded_vehicle` and the parts accept."""
    positive = [axles.mass, axles.load - GRAVITY * axles.mass, np.diff(axles.x), bodies.mass, bodies.pitch_inertia]
    positive += [axles.tire_damping - 1, axles.damping - 1, np.where(axles.friction, axles.friction - 1, 1.0)]
    positive += [LONGEST - axles.x, LONGEST - np.abs(bodies.x), WIDEST - axles.track]
    values = np.concatenate(positive, axis=1)
    few = axles.x.shape[1] <= MAX_AXLES and bodies.x.shape[1] <= MAX_BODIES
    return np.asarray(((values > 0) & (values < np.inf)).all(axis=1) & (axles.x[:, 0] == 0) & few)
