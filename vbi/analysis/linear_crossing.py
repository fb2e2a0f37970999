"""A coarse linear model of a crossing, in which each output is a Gaussian process with a few dozen terms.

It serves as a control variate and as nothing else. A poor likeness saves fewer crossings, but moves no mean.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from vbi.arrays import Floats, Ints
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.trips import Event, Trip
from vbi.road.surface import Road
from vbi.road.synthesis import Grid, random_tracks, reading_covariance, track_grid

INSTANTS, TERMS = 96, 32
_STEP, _MOST_STEPS = 0.005, 1500  # s; on the bridge
_MEMORY = 4.0  # s of the approach that a truck is taken to remember
_PERIODS_AFTER = 1.2
_HIGHEST_MODE, _MOST_MODES = 25.0, 10  # Hz
_WAVES, _ROUNDS = 60, 8


@dataclass(frozen=True, eq=False)
class LinearCrossing:
    """What a road of level one adds to each output at `times`: its `shapes`, each times a standard normal score."""

    times: Floats  # since the first wheel entered
    shapes: Floats  # (outputs, terms, times)
    weights: Floats  # (outputs, terms, the road's coefficients)
    road: Road
    stretch: tuple[float, float]

    @classmethod
    def of(cls, deck: ModalDeck, event: Event, road: Road) -> "LinearCrossing":
        """The road's level matters only to a truck with friction."""
        (trip,), duration = event.trips, event.leaves[0] - event.enters
        # The first swings after the truck has left hold the lowest stress of many a crossing.
        duration += min(event.tail, _PERIODS_AFTER * 2 * math.pi / math.sqrt(-deck.restoring[0, 0]))
        stride = min(math.ceil(duration / _STEP / INSTANTS), _MOST_STEPS // INSTANTS)
        step = duration / (stride * INSTANTS)
        before = int(min(_MEMORY, max(event.enters, 0.0)) / step)
        time = event.enters + step * (np.arange(-before, stride * INSTANTS) + 0.5)
        x = trip.wheel_x + trip.velocity * time[:, None]
        stretch = float(x.min()), float(x.max())
        grid = track_grid(road, *stretch)
        gains = _gains(deck, trip, _leaves(trip, road), x[before:], step, stride, before)
        shapes, weights, forces = [], [], _tire_forces(trip, grid, x)
        for rows in gains:
            readings = rows @ forces
            variances, modes = np.linalg.eigh(reading_covariance(road, grid, readings.reshape(INSTANTS, -1, 2)))
            sizes, modes = np.sqrt(np.maximum(variances[-TERMS:, None], np.finfo(float).tiny)), modes.T[-TERMS:]
            shapes.append(modes * sizes)
            weights.append(modes / sizes @ readings)
        times = time[before + stride - 1 :: stride] - event.enters
        return cls(times, np.array(shapes), np.array(weights), road, stretch)

    def scores(self, seed: int, profiles: Ints) -> Floats:
        """(outputs, profiles, terms), on the very roads that the solver gets for these indices."""
        tracks = random_tracks(self.road, seed, profiles, *self.stretch, np.ones(1)).coefficients
        return (self.weights @ tracks.reshape(-1, len(profiles))).transpose(0, 2, 1)


def _tire_forces(trip: Trip, grid: Grid, x: Floats) -> csr_array:
    """From the road's coefficients to kt r + ct r' of each wheel at each step."""
    index, value, slope = grid.weights(x)
    truck = trip.vehicle
    entries = truck.tire_stiffness[:, None] * value + trip.velocity * truck.tire_damping[:, None] * slope
    columns = 2 * (index[..., None] + np.arange(4)) + trip.wheel_track[:, None]
    return csr_array((entries.ravel(), columns.ravel(), 4 * np.arange(x.size + 1)), (x.size, 2 * grid.points))


def _leaves(trip: Trip, road: Road) -> tuple[Floats, Floats]:
    """The springs and dampers that store and lose as much as the leaves' friction does in its usual stroke here.

    In a stroke of a slips each way, the force reaches friction · tanh a, and loses 4 friction · slip (a - tanh a).
    """
    truck = trip.vehicle
    springs, dampers = np.zeros((2, len(truck.stroke)))
    if not (truck.friction.any() and road.spectrum):
        return springs, dampers
    edges = np.geomspace(0.5, 15.0, _WAVES + 1)  # Hz
    omega = 2 * np.pi * np.sqrt(edges[1:] * edges[:-1])[:, None]
    heights = np.sqrt(road.spectrum.variance_between(edges / trip.speed))[:, None]
    pushes = (heights * np.exp(-1j * omega * truck.wheel_x / trip.speed) * truck.tire_stiffness)[..., None]
    pushes = truck.contact.T @ (pushes * np.eye(2)[trip.wheel_track])
    turning = omega[..., None]
    damping = truck.damping + (truck.contact.T * truck.tire_damping) @ truck.contact
    free = truck.grounded_stiffness + 1j * turning * damping - turning**2 * truck.mass
    for share in 1 / np.sqrt(np.arange(1, _ROUNDS + 1)):
        leaves = (truck.stroke.T * (springs + 1j * turning * dampers)) @ truck.stroke
        power = (np.abs(truck.stroke @ np.linalg.solve(free + leaves, pushes)) ** 2).sum(axis=2) + 1e-30
        slips = np.sqrt(2 * power.sum(axis=0)) * truck.locking / np.maximum(truck.friction, 1.0) + 1e-3
        usual = (omega * power).sum(axis=0) / power.sum(axis=0)
        springs += share * (truck.locking * np.tanh(slips) / slips - springs)
        dampers += share * (truck.locking * 4 * (slips - np.tanh(slips)) / (np.pi * usual * slips**2) - dampers)
    return springs, dampers


def _gains(
    deck: ModalDeck, trip: Trip, leaves: tuple[Floats, Floats], x: Floats, step: float, stride: int, before: int
) -> Floats:
    """(outputs, instants, steps · wheels): what a unit of kt r + ct r' in each step adds at each instant.

    The coupled equations are stepped by the midpoint rule, and backward, so that one pass serves all the instants.
    `x` holds the wheels' places in the steps on the bridge, which come after `before` steps on the approach.
    """
    truck, paths, (steps, wheels) = trip.vehicle, deck.paths_of(trip), x.shape
    squares, decays = -deck.restoring[: deck.modes].T
    kept = int(np.clip(np.searchsorted(squares, (2 * np.pi * _HIGHEST_MODE) ** 2), 1, _MOST_MODES))
    own, size, values = truck.coordinates, truck.coordinates + kept, deck.readings[:, 0, :kept]
    mass, damping, stiffness = (
        np.diag(np.r_[np.zeros(own), modal[:kept]]) for modal in (np.ones(kept), decays, squares)
    )
    mass[:own, :own] = truck.mass
    stiffness[:own, :own], damping[:own, :own] = (
        matrix + (truck.stroke.T * added) @ truck.stroke
        for matrix, added in zip((truck.stiffness, truck.damping), leaves, strict=True)
    )
    # One more step, with no wheel on the deck, stands for all those of the approach.
    squeeze = np.zeros((steps + 1, wheels, size))
    squeeze[..., :own] = truck.contact
    squeeze[:-1, :, own:] = np.stack([path.lines(x[:, w])[:, :kept] for w, path in enumerate(paths)], axis=1)
    spread = squeeze.transpose(0, 2, 1)
    stiffness = stiffness + (spread * truck.tire_stiffness) @ squeeze
    damping = damping + (spread * truck.tire_damping) @ squeeze
    # The velocity in the middle of a step, from the displacements and velocities at its start, and the forces.
    sources = np.concatenate([-step / 2 * stiffness, np.broadcast_to(mass, stiffness.shape), step / 2 * spread], axis=2)
    velocity = np.linalg.inv(mass + step / 2 * damping + step**2 / 4 * stiffness) @ sources
    start, pace = np.eye(size, 2 * size + wheels), np.eye(size, 2 * size + wheels, size)
    advance = np.concatenate([start + step * velocity, 2 * velocity - pace], axis=1)

    at = slice(stride - 1, steps, stride)
    middle = start + step / 2 * velocity[at]
    tires = np.eye(wheels, 2 * size + wheels, 2 * size) - truck.tire_stiffness[:, None] * squeeze[at] @ middle
    tires -= truck.tire_damping[:, None] * squeeze[at] @ velocity[at]
    lines = np.array([[line(x[at, w]) for line in path.influences] for w, path in enumerate(paths)]).T
    direct = lines - (values / squares[:kept]) @ spread[at, own:]
    readings = direct @ tires + values @ middle[:, own:]

    gains = np.zeros((INSTANTS, deck.outputs, before + steps, wheels))
    rows, flat = np.zeros((INSTANTS * deck.outputs, 2 * size + wheels)), gains.reshape(-1, before + steps, wheels)
    for index in reversed(range(steps)):
        first = index // stride * deck.outputs
        rows[first:] = rows[first:, : 2 * size] @ advance[index]
        if (index + 1) % stride == 0:
            rows[first : first + deck.outputs] = readings[index // stride]
        flat[first:, before + index] = rows[first:, 2 * size :]
    pushes = np.empty((before, 2 * size, wheels))
    push = advance[-1, :, 2 * size :]
    for index in reversed(range(before)):
        pushes[index], push = push, advance[-1, :, : 2 * size] @ push
    flat[:, :before] = np.tensordot(rows[:, : 2 * size], pushes, (1, 1))
    return gains.reshape(INSTANTS, deck.outputs, -1).transpose(1, 0, 2)
