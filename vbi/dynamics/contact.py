"""The compiled part of the kernel that moves the wheels: the road and the mode shapes under each of them."""

from typing import Any

from vbi.arrays import Floats
from vbi.dynamics import layout
from vbi.dynamics.compiling import inlined
from vbi.dynamics.lanes import LANES, above, fetch, floor, fma, gather, keep_rolled, load, lowest_lane, pick, put, store
from vbi.dynamics.layout import FAR, TIRE_ENTRIES, Surface, Wheels

_AHEAD = 1e-10  # in s: a wheel on a break belongs to the piece that it is entering


@inlined
def feel(surface: Surface, wheels: Wheels, time: Any, with_bridge: bool) -> int:
    """Place the wheels at this time, list those on the deck, and return how many they are."""
    tires, count = wheels.tires, 0
    for wheel in range(len(wheels.drive)):
        tire = wheel * TIRE_ENTRIES
        start, velocity = fetch(tires, tire + layout.START), fetch(tires, tire + layout.VELOCITY)
        # Once a vehicle has left the bridge its road stands still, so no profile is needed there.
        _feel_road(surface, wheels, wheel, fma(velocity, min(time, fetch(tires, tire + layout.LEAVES)), start))
        if not with_bridge:
            continue
        ahead = fma(velocity, time + _AHEAD, start)
        before, after = fetch(tires, tire + layout.PIECE_START), fetch(tires, tire + layout.PIECE_END)
        moved = above(before, ahead) | above(ahead, after)
        while moved:
            store(wheels.scratch, 0, ahead)
            lane = lowest_lane(moved)
            _enter_piece(surface, wheels, wheel, lane, wheels.scratch[lane])
            moved &= moved - 1
        wheels.is_loaded[wheel] = above(FAR, fetch(tires, tire + layout.AWAY))
        if wheels.is_loaded[wheel]:
            x = fma(velocity, time, start) - fetch(tires, tire + layout.PIECE_START)
            _evaluate_piece(wheels.cubics, wheels.shapes, tires, wheel, surface.pieces.shape[2], x)
            # Wheels are taken in pairs, and an odd one out is its own partner.
            wheels.loaded[count] = wheels.loaded[count + 1] = wheel
            count += 1
    return count


@inlined
def _feel_road(surface: Surface, wheels: Wheels, wheel: int, x: Any) -> None:
    """Set a wheel's `drive`: its static load, plus k r + c v dr/dx."""
    tires, tire = wheels.tires, wheel * TIRE_ENTRIES
    spring, convection = fetch(tires, tire + layout.SPRING), fetch(tires, tire + layout.CONVECTION)
    drive = fetch(tires, tire + layout.LOAD)
    if surface.fixed_density:
        origin = fetch(tires, tire + layout.FIXED_ORIGIN)
        drive = _add_spline(drive, surface.fixed, origin, surface.fixed_density, x, spring, convection)
    origin = fetch(tires, tire + layout.RANDOM_ORIGIN)
    store(
        wheels.drive, wheel, _add_spline(drive, surface.random, origin, surface.random_density, x, spring, convection)
    )


@inlined
def _add_spline(total: Any, points: Floats, origin: Any, density: float, x: Any, spring: Any, convection: Any) -> Any:
    """total - spring * elevation - convection * slope, on a uniform cubic B-spline."""
    cell = floor(x * density)
    t, first = x * density - cell, fma(2.0, cell, origin)
    u, a, b = 1.0 - t, spring * (-1 / 6), convection * (-0.5 * density)
    behind, ahead = u * u * fma(a, u, 0.0 - b), t * t * fma(a, t, b)
    # The four weights sum to 6 a, and give a straight road exactly: that fixes the inner two.
    third = fma(6.0, a * t, fma(-2.0, ahead, behind + (b + b)))
    second = fma(6.0, a, 0.0 - (behind + ahead + third))
    total = fma(second, gather(points, first, 2), fma(behind, gather(points, first, 0), total))
    return fma(ahead, gather(points, first, 6), fma(third, gather(points, first, 4), total))


@inlined
def _enter_piece(surface: Surface, wheels: Wheels, wheel: int, lane: int, x: float) -> None:
    """Follow one lane's wheel to the piece of its path that holds x, and take up that piece's cubics."""
    tire, breaks, columns = wheel * TIRE_ENTRIES, surface.breaks, surface.pieces.shape[2]
    piece = int(pick(wheels.tires, tire + layout.PIECE, lane))
    while x > breaks[piece + 1]:
        piece += 1
    while x < breaks[piece]:
        piece -= 1
    put(wheels.tires, tire + layout.PIECE, lane, piece)
    put(wheels.tires, tire + layout.PIECE_START, lane, breaks[piece])
    put(wheels.tires, tire + layout.PIECE_END, lane, breaks[piece + 1])
    put(wheels.tires, tire + layout.AWAY, lane, 0.0 if surface.on_deck[piece] else FAR)
    for power in range(4):
        for column in range(columns):
            keep_rolled()
            put(wheels.cubics, (4 * wheel + power) * columns + column, lane, surface.pieces[piece, power, column])


@inlined
def _evaluate_piece(cubics: Floats, shapes: Floats, tires: Floats, wheel: int, columns: int, x: Any) -> None:
    """φ, and -(k φ + c v dφ/dx). Where lanes share their tables, the vectors run across the columns instead."""
    rows, tire = columns // LANES if tires.ndim == 1 else columns, wheel * TIRE_ENTRIES
    spring, convection = fetch(tires, tire + layout.SPRING), fetch(tires, tire + layout.CONVECTION)
    for row in range(rows):
        keep_rolled()
        first = 4 * wheel * rows + row
        cubic = load(cubics, first + 3 * rows)
        square = fma(x, cubic, load(cubics, first + 2 * rows))
        linear = fma(x, square, load(cubics, first + rows))
        shape = fma(x, linear, load(cubics, first))
        slope = fma(x, fma(x, cubic, square), linear)
        store(shapes, 2 * wheel * rows + row, shape)
        store(shapes, (2 * wheel + 1) * rows + row, fma(convection, slope, spring * shape))
