"""Events packed into the kernel's arrays.

Either one event fills all lanes, or every lane has another. In the second case the lanes are padded with zeros to the
most wheels and coordinates that any of them has.
"""

from collections.abc import Sequence

import numpy as np

from vbi.arrays import Floats, Ints
from vbi.dynamics import layout, leapfrog, runge_kutta
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES, aligned_zeros
from vbi.dynamics.layout import FAR, Equations, Sparse, Surface, Wheels
from vbi.dynamics.rig import Rig
from vbi.dynamics.roadway import Roadway


def pack_equations(deck: ModalDeck, rigs: Sequence[Rig], delays: Ints, shared: bool, lift_off: bool) -> Equations:
    """`delays` are in steps."""
    step, stride, strides, tail_stride = np.array([rig.event.pace for rig in rigs]).T
    leaps = rigs[0].event.method == "leapfrog"
    free_steps = leapfrog.exact_steps if leaps else runge_kutta.free_steps
    axles = _padded([_axles(rig) for rig in rigs])
    fixed, rubs = (axles[:, entry].any(axis=1) for entry in (layout.UNSPRUNG, layout.FRICTION))
    return Equations(
        _table(np.array([step / 2, step, step / 6, 2 / step, delays, stride, strides]), shared),
        deck.restoring.flatten(),
        _table(leapfrog.fitted_modes(deck.restoring, step), shared),
        _table(free_steps(deck.restoring, step * tail_stride), shared),
        deck.readings.copy(),  # a worker may hold a read-only array, which would be compiled for anew
        deck.accelerations.copy(),
        _table(axles, shared),
        np.asarray(layout.FIXED * fixed + layout.RUBS * rubs, np.int64),
        _sparse([-rig.mounts for rig in rigs], shared),
        _sparse([rig.mobility for rig in rigs], shared),
        _table(_padded([rig.weights for rig in rigs]), shared),
        0.0 if lift_off else -FAR,
    )


def pack_wheels(roadway: Roadway, rigs: Sequence[Rig], shared: bool) -> tuple[Surface, Wheels]:
    """The random road, and the wheels' origins in it, are left for each run to set."""
    surface, first_pieces = _surface(roadway, rigs, shared)
    tires = _padded([_tires(*parts, roadway) for parts in zip(rigs, first_pieces, strict=True)])
    count, lanes = len(tires), () if shared else (LANES,)
    table = _table(tires, shared)
    # Every wheel begins on the piece before the deck, and the padding stays there.
    entries = table.reshape(count, layout.TIRE_ENTRIES, -1)
    entries[:, layout.PIECE_START], entries[:, layout.AWAY] = -FAR, FAR
    ends = surface.breaks[entries[:, layout.PIECE].astype(np.int64) + 1]
    entries[:, layout.PIECE_END] = np.where(entries[:, layout.VELOCITY], ends, FAR)
    columns = count * surface.pieces.shape[2]
    return surface, Wheels(
        table,
        aligned_zeros(4 * columns, *lanes),
        aligned_zeros(2 * columns, *lanes),
        aligned_zeros(count, LANES),
        np.zeros(count + 1, np.int64),
        np.zeros(count, np.int64),
        aligned_zeros(LANES),
    )


def _axles(rig: Rig) -> Floats:
    return np.column_stack([rig.suspensions, rig.per_mass, -rig.per_mass * rig.loads, rig.unsprung, rig.leaves])


def _tires(rig: Rig, first_pieces: Ints, roadway: Roadway) -> Floats:
    tires = np.zeros((layout.TIRE_ENTRIES, len(rig.x)))
    velocity = np.array([trip.velocity for trip in rig.event.trips])[rig.trip]
    tires[layout.START], tires[layout.VELOCITY] = rig.x, velocity
    tires[layout.LEAVES], tires[layout.LOAD] = np.array(rig.event.leaves)[rig.trip], rig.loads
    tires[layout.SPRING], tires[layout.DAMPER] = -rig.tires.T
    tires[layout.CONVECTION] = tires[layout.DAMPER] * velocity
    tires[layout.FIXED_ORIGIN], tires[layout.PIECE] = roadway.fixed_origins(rig.track), first_pieces
    return tires.T


def _surface(roadway: Roadway, rigs: Sequence[Rig], shared: bool) -> tuple[Surface, list[Ints]]:
    """The surface, and for each event the piece before the deck on each wheel's path."""
    paths = list(dict.fromkeys(path for rig in rigs for path in rig.paths))
    breaks = np.concatenate([np.concatenate([[-FAR], path.lines.breaks, [FAR]]) for path in paths])
    begins = dict(zip(paths, np.flatnonzero(breaks == -FAR).tolist(), strict=True))
    columns = paths[0].lines.coefficients.shape[2]
    pieces = np.zeros((len(breaks), 4, columns + (-columns % LANES if shared else 0)))
    on_deck = np.zeros(len(breaks), np.int64)
    for path, begin in begins.items():
        inner = slice(begin + 1, begin + len(path.lines.breaks))
        pieces[inner, :, :columns], on_deck[inner] = path.lines.coefficients, 1
    fixed = np.require(roadway.fixed.reshape(-1), requirements="W")
    fixed_density = 1 / roadway.grid.spacing if roadway.grid else 0.0
    surface = Surface(breaks, on_deck, pieces, np.zeros((0, LANES)), 0.0, fixed, fixed_density)
    return surface, [np.array([begins[path] for path in rig.paths]) for rig in rigs]


def _padded(arrays: Sequence[Floats]) -> Floats:
    """One array for each event, padded with zeros to one shape and stacked along a last axis."""
    stack = np.zeros((*np.max([array.shape for array in arrays], axis=0), len(arrays)))
    for lane, array in enumerate(arrays):
        stack[..., lane][tuple(slice(size) for size in array.shape)] = array
    return stack


def _table(stack: Floats, shared: bool) -> Floats:
    entries = stack.reshape(-1, stack.shape[-1])
    table = aligned_zeros(len(entries), 1 if shared else LANES)
    table[:, : stack.shape[-1]] = entries
    return table.reshape(-1) if shared else table


def _sparse(matrices: Sequence[Floats], shared: bool) -> Sparse:
    """An entry is kept if any event has it."""
    stack = _padded(matrices)
    rows, columns = np.nonzero(stack.any(axis=2))
    return Sparse(
        np.searchsorted(rows, np.arange(len(stack) + 1)), columns.copy(), _table(stack[rows, columns], shared)
    )
