"""The vehicles of each event joined into one set of matrices, and the state in which they start."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vbi.arrays import Bools, Floats, Ints
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lineup import GivenTrips, Lineup, Timetable
from vbi.dynamics.settings import Method
from vbi.dynamics.trips import Event
from vbi.vehicles.vehicle import Vehicles


class RigWheels(NamedTuple):
    """By (wheel, event). A wheel's mount is the point of the body above it."""

    x: Floats
    velocity: Floats
    leaves: Floats  # when its vehicle has left the bridge
    load: Floats
    tire_stiffness: Floats
    tire_damping: Floats
    stiffness: Floats  # of its suspension; this and the rest are zero for a wheel that is fixed to its body
    damping: Floats
    per_mass: Floats
    friction: Floats
    per_slip: Floats

    @property
    def present(self) -> Bools:
        return np.asarray(self.velocity != 0)

    @property
    def unsprung(self) -> Bools:
        return np.asarray((self.per_mass == 0) & (self.tire_stiffness > 0))


@dataclass(frozen=True, eq=False)
class Rig:
    """The last axis of each array runs over the events, which are padded with zeros to the largest of them.

    Wheels and the bodies' coordinates each run vehicle by vehicle. No event's numbers depend on the others, to the bit.
    """

    method: Method
    pace: Floats  # (4, events): as `Steps.pace`
    steps: Ints  # (3, events): those of the approach, up to the end of the load, and in all
    sizes: Ints  # (3, events): the counts of wheels, of the bodies' coordinates and of distinct profiles
    profiles: Ints  # (profiles, events), padded with -1
    stretches: Floats  # (2, profiles, events): the x that is needed of each, padded with NaN
    routes: Ints  # (3, wheels, events): each one's path on the deck, its profile's row, and its track on that road
    wheels: RigWheels
    mounts: Floats  # (wheels, coordinates, events): the rise of each
    mobility: Floats  # (coordinates, wheels, events): accelerations from unit forces on the mounts
    weights: Floats  # (coordinates, events): the accelerations with no force on the mounts
    gains: tuple[Floats, ...]  # the parts of `at_rest` on a level road, then for a unit elevation under each wheel

    @classmethod
    def single(cls, event: Event, deck: ModalDeck) -> "Rig":
        return cls.of(GivenTrips([event.trips]).lineup(), Timetable.of([event]), deck)

    @classmethod
    def of(cls, lineup: Lineup, timetable: Timetable, deck: ModalDeck) -> "Rig":
        trip, event = lineup.trip, lineup.event[lineup.trip]
        bodies = lineup.by_trip(lambda stack: stack.coordinates - stack.stroke.shape[1])
        profiles, stretches, row = _distinct_profiles(lineup, timetable.leaves)
        counts = lineup.by_event(np.add, lineup.wheels), lineup.by_event(np.add, bodies), (profiles >= 0).sum(axis=0)
        wheel, shape = np.arange(len(trip)) - np.searchsorted(event, event), (counts[0].max(), len(counts[0]))

        def spread(*columns: NDArray[Any]) -> NDArray[Any]:
            table = np.zeros((len(columns), *shape), columns[0].dtype)
            table[:, wheel, event] = columns
            return table

        motion = lineup.wheel_x, lineup.velocity[trip], timetable.leaves[trip]
        wheels = RigWheels(*spread(*motion, *lineup.by_wheel(_springs).T))
        routes = spread(deck.path_numbers(lineup), row[trip], lineup.leftward < 0)

        # Each vehicle's block goes on the diagonal of its event's matrices.
        blocks, before = lineup.by_wheel(_mounts_and_mobility), np.cumsum(bodies) - bodies
        owner, column = np.nonzero(np.arange(blocks.shape[2]) < bodies[trip, None])
        shift = (before - before[lineup.first[lineup.event]])[trip[owner]]
        mounts, mobility = matrices = np.zeros((2, shape[0], counts[1].max(), shape[1]))
        matrices[:, wheel[owner], shift + column, event[owner]] = blocks[owner, :, column].T
        mobility = mobility.swapaxes(0, 1)
        return cls(
            timetable.method,
            np.array(timetable.pace),
            np.array([timetable.approach_steps, timetable.loaded_steps, timetable.steps]),
            np.array(counts),
            profiles,
            stretches,
            routes,
            wheels,
            mounts,
            mobility,
            -_product(mobility, wheels.unsprung * wheels.load),  # an unsprung wheel passes on its static load too
            _rest_gains(deck, wheels, routes[0], mounts, np.array(counts[:2])),
        )

    def __len__(self) -> int:
        return int(self.sizes.shape[1])

    def __getitem__(self, events: slice) -> "Rig":
        """With no more padding than these need."""
        wheels, bodies, profiles = self.sizes[:, events].max(axis=1).tolist()
        kept = zip(self.gains, (None, wheels, bodies), strict=True)
        return Rig(
            self.method,
            self.pace[:, events],
            self.steps[:, events],
            self.sizes[:, events],
            self.profiles[:profiles, events],
            self.stretches[:, :profiles, events],
            self.routes[:, :wheels, events],
            RigWheels(*(values[:wheels, events] for values in self.wheels)),
            self.mounts[:wheels, :bodies, events],
            self.mobility[:bodies, :wheels, events],
            self.weights[:bodies, events],
            tuple(gains[:rows, : 1 + wheels, events] for gains, rows in kept),
        )

    def at_rest(self, road: Floats) -> list[Floats]:
        """The modes, the wheels and the bodies' coordinates in equilibrium on the elevations `road` (wheels, lanes)."""
        return [gains[:, 0] + _product(gains[:, 1:], road) for gains in self.gains]

    def strokes(self, wheels: Floats, bodies: Floats) -> Floats:
        """How far each suspension is shortened (wheels, lanes), with the wheels and the bodies' coordinates here."""
        return wheels - _product(self.mounts, bodies)


def _product(matrices: Floats, vectors: Floats) -> Floats:
    """Term by term, since the rounding of a matrix product would depend on the lane and on the padding."""
    total = np.zeros((len(matrices), vectors.shape[1]))
    for column, values in enumerate(vectors if len(matrices) else ()):
        total += matrices[:, column] * values
    return total


def _springs(stack: Vehicles) -> Floats:
    """(vehicles, wheels, the fields of `RigWheels` from `load` on). The wheels' own coordinates come last."""
    size = stack.coordinates - stack.stroke.shape[1]
    columns = [stack.suspension_stiffness, stack.suspension_damping, 1 / stack.mass.diagonal(0, 1, 2)[:, size:]]
    leaves = [stack.friction, stack.locking / np.where(stack.friction, stack.friction, 1.0)]
    columns += leaves if stack.friction.size else [np.zeros_like(columns[0])] * 2
    tires = np.stack([stack.wheel_loads, stack.tire_stiffness, stack.tire_damping], axis=2)
    return np.concatenate([tires, stack.contact[..., size:] @ np.stack(columns, axis=2)], axis=2)


def _mounts_and_mobility(stack: Vehicles) -> Floats:
    """(vehicles, wheels, 2, the bodies' coordinates)."""
    size = stack.coordinates - stack.stroke.shape[1]
    mounts = stack.contact[..., :size] + stack.contact[..., size:] @ stack.stroke[..., :size]
    return np.stack([mounts, np.linalg.solve(stack.mass[:, :size, :size], mounts.mT).mT], axis=2)


def _distinct_profiles(lineup: Lineup, leaves: Floats) -> tuple[Ints, Floats, Ints]:
    """`Rig.profiles`, `Rig.stretches`, and each trip's row in them."""
    order, event = np.lexsort([lineup.profile, lineup.event]), lineup.event
    seen = np.cumsum(np.diff(lineup.profile[order], prepend=0) != 0)
    row = np.empty_like(seen)
    row[order] = seen - seen[lineup.first[event]]
    profiles = np.full((row.max() + 1, event[-1] + 1), -1)
    profiles[row, event] = lineup.profile
    stretches = np.full((2, *profiles.shape), np.nan)
    for how, table, ends in zip((np.fmin, np.fmax), stretches, lineup.stretches(leaves).T, strict=True):
        how.at(table, (row, event), ends)
    return profiles, stretches, row


def _rest_gains(deck: ModalDeck, wheels: RigWheels, path: Ints, mounts: Floats, sizes: Ints) -> tuple[Floats, ...]:
    """`Rig.gains`. Events of one size are solved together, without their padding."""
    paths = list(deck.paths.values())
    begin, end = np.array([each.lines.breaks[[0, -1]] for each in paths]).T[:, path]
    carried = wheels.present & (begin < wheels.x) & (wheels.x < end)
    modes = deck.modes * carried.any(axis=0)
    shapes = np.zeros((len(path), modes.max(), len(modes)))
    for number in np.unique(path[carried]).tolist():
        wheel, event = np.nonzero(carried & (path == number))
        shapes[wheel, :, event] = paths[number].lines(wheels.x[wheel, event])[:, : deck.modes]
    gains = tuple(np.zeros((rows, 1 + len(path), len(modes))) for rows in (modes.max(), *mounts.shape[:2]))
    for count, bodies, bending in set(zip(*sizes.tolist(), modes.tolist(), strict=True)):
        events = np.flatnonzero((sizes[0] == count) & (sizes[1] == bodies) & (modes == bending))
        parts = [values[:, None] for values in (wheels.load, wheels.tire_stiffness, wheels.stiffness)]
        parts += [shapes[:, :bending], mounts[:, :bodies]]
        own = (np.ascontiguousarray(np.moveaxis(part[:count, :, events], 2, 0)) for part in parts)
        for table, found in zip(gains, _equilibrium(deck, *own), strict=True):
            table[: found.shape[1], : 1 + count, events] = np.moveaxis(found, 0, 2)
    return gains


def _equilibrium(deck: ModalDeck, *parts: Floats) -> tuple[Floats, Floats, Floats]:
    """The parts, and the gains that come of them, are stacks of matrices. Each part has a row for each wheel."""
    load, tire, suspension, shapes, mounts = parts
    wheels, modes = shapes.shape[1:]
    # The share of a wheel's springs' shortening that its suspension takes.
    share = np.divide(tire, tire + suspension, out=np.zeros(tire.shape), where=suspension > 0)
    squeeze = np.concatenate([shapes, mounts], axis=2)
    loads = np.zeros((len(squeeze), squeeze.shape[2], 1 + wheels))
    loads[:, :modes, :1], loads[..., 1:] = shapes.mT @ load, (squeeze * (tire - tire * share)).mT
    stiffness = loads[..., 1:] @ squeeze
    stiffness[:, :modes, :modes] -= np.diag(deck.restoring[:modes, 0])
    solution = np.asarray(np.linalg.solve(stiffness, loads), np.float64)
    shortening = np.eye(wheels, wheels + 1, 1) - squeeze @ solution
    bodies = solution[:, modes:]
    return solution[:, :modes], (suspension > 0) * (mounts @ bodies) + share * shortening, bodies
