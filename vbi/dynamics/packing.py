"""Events packed into the kernel's arrays.

Either one event fills all lanes, or every lane has another. In the second case the lanes are padded with zeros to the
most wheels and coordinates that any of them has.
"""

import numpy as np

from vbi.arrays import Floats, Ints, aligned_zeros
from vbi.dynamics import layout, leapfrog, runge_kutta
from vbi.dynamics.deck import ModalDeck
from vbi.dynamics.lanes import LANES
from vbi.dynamics.layout import FAR, Equations, Sparse, Surface, Wheels
from vbi.dynamics.rig import Rig
from vbi.dynamics.roadway import Roadway


def pack_equations(deck: ModalDeck, rig: Rig, delays: Ints, shared: bool, lift_off: bool) -> Equations:
    """`delays` are in steps."""
    step, stride, strides, tail_stride = rig.pace
    leaps = rig.method == "leapfrog"
    free_steps = leapfrog.exact_steps if leaps else runge_kutta.free_steps
    wheels = rig.wheels
    springs = wheels.stiffness, wheels.damping, wheels.per_mass, -wheels.per_mass * wheels.load
    axles = np.stack([*springs, wheels.unsprung, wheels.friction, wheels.per_slip], axis=1)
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
        _sparse(-rig.mounts, shared),
        _sparse(rig.mobility, shared),
        _table(rig.weights, shared),
        0.0 if lift_off else -FAR,
    )


def pack_wheels(deck: ModalDeck, roadway: Roadway, rig: Rig, shared: bool) -> tuple[Surface, Wheels]:
    """The random road, and the wheels' origins in it, are left for each run to set."""
    surface, first_pieces = _surface(deck, roadway, rig, shared)
    tires = _tires(rig, first_pieces, roadway)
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


def _tires(rig: Rig, first_pieces: Ints, roadway: Roadway) -> Floats:
    wheels = rig.wheels
    tires = np.zeros((layout.TIRE_ENTRIES, *wheels.x.shape))
    tires[layout.START], tires[layout.VELOCITY] = wheels.x, wheels.velocity
    tires[layout.LEAVES], tires[layout.LOAD] = wheels.leaves, wheels.load
    tires[layout.SPRING], tires[layout.DAMPER] = -wheels.tire_stiffness, -wheels.tire_damping
    tires[layout.CONVECTION] = tires[layout.DAMPER] * wheels.velocity
    tires[layout.FIXED_ORIGIN], tires[layout.PIECE] = roadway.fixed_origins(rig.routes[2]), first_pieces
    return (tires * wheels.present).swapaxes(0, 1)


def _surface(deck: ModalDeck, roadway: Roadway, rig: Rig, shared: bool) -> tuple[Surface, Ints]:
    """The surface, and the piece before the deck on each wheel's path."""
    every, used = list(deck.paths.values()), np.unique(rig.routes[0][rig.wheels.present])
    paths = [every[number] for number in used]
    breaks = np.concatenate([np.concatenate([[-FAR], path.lines.breaks, [FAR]]) for path in paths])
    begins = np.flatnonzero(breaks == -FAR)
    columns = paths[0].lines.coefficients.shape[2]
    pieces = np.zeros((len(breaks), 4, columns + (-columns % LANES if shared else 0)))
    on_deck = np.zeros(len(breaks), np.int64)
    for path, begin in zip(paths, begins.tolist(), strict=True):
        inner = slice(begin + 1, begin + len(path.lines.breaks))
        pieces[inner, :, :columns], on_deck[inner] = path.lines.coefficients, 1
    fixed = np.require(roadway.fixed.reshape(-1), requirements="W")
    fixed_density = 1 / roadway.grid.spacing if roadway.grid else 0.0
    surface = Surface(breaks, on_deck, pieces, np.zeros((0, LANES)), 0.0, fixed, fixed_density)
    return surface, begins[np.searchsorted(used, rig.routes[0])]


def _table(stack: Floats, shared: bool) -> Floats:
    entries = stack.reshape(-1, stack.shape[-1])
    table = aligned_zeros(len(entries), 1 if shared else LANES)
    table[:, : stack.shape[-1]] = entries
    return table.reshape(-1) if shared else table


def _sparse(stack: Floats, shared: bool) -> Sparse:
    """An entry is kept if any event has it."""
    rows, columns = np.nonzero(stack.any(axis=2))
    return Sparse(
        np.searchsorted(rows, np.arange(len(stack) + 1)), columns.copy(), _table(stack[rows, columns], shared)
    )
