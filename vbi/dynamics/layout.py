"""The arrays that the compiled kernel works on. `lanes` says what a row and a table are."""

from typing import NamedTuple

from vbi.arrays import Floats, Ints

FAR = 1e30

# The rows of one coordinate in `State.motion`: its value and rate at the start of the step, and at the current stage.
VALUE, RATE, STAGE_VALUE, STAGE_RATE = range(4)
MIDDLE_RATE = STAGE_VALUE  # the leapfrog has no stages, and keeps here the rate at the middle of the last step
SLOTS = 4
# The entries of `Equations.clock`: h/2, h, h/6 and 2/h; the steps that the lane waits; its strides' length and count.
HALF, WHOLE, SIXTH, PER_HALF, DELAY, STRIDE, STRIDES = range(7)
# The entries of one wheel in `Equations.axles`: its suspension's k and c, 1/m, -F0/m, and 1 if it is fixed to its body.
SUSPENSION_SPRING, SUSPENSION_DAMPER, PER_MASS, WEIGHT, UNSPRUNG = range(5)
# Then its leaves' friction force, and 1/slip.
FRICTION, PER_SLIP = range(5, 7)
AXLE_ENTRIES = 7
# The bits of one wheel in `Equations.kinds`: in some lane it has no suspension, or one with friction.
FIXED, RUBS = 1, 2
# The entries of one wheel in `Wheels.tires`. Its x at time zero, its velocity, and when its vehicle is across;
START, VELOCITY, LEAVES = range(3)
# its static load, -k, -c and -c v;
LOAD, SPRING, DAMPER, CONVECTION = range(3, 7)
# in each part of the road, the place of the first coefficient of the cell at x = 0;
RANDOM_ORIGIN, FIXED_ORIGIN = range(7, 9)
# the piece of its path that it is on, that piece's two ends, and 0 on the deck or FAR off it.
PIECE, PIECE_START, PIECE_END, AWAY = range(9, 13)
TIRE_ENTRIES = 13


class Sparse(NamedTuple):
    """A matrix by compressed rows. Row i has the entries `begins[i]:begins[i + 1]`."""

    begins: Ints
    columns: Ints
    gains: Floats  # table


class Equations(NamedTuple):
    """The constant coefficients. A wheel's mount is the point of the body above it."""

    clock: Floats  # table
    restoring: Floats  # -ω² and -2 ζ ω of each mode in turn
    fitted: Floats  # table: the leapfrog's two coefficients of each mode in turn
    free_step: Floats  # table: the 2 by 2 matrix of each mode's step in free vibration
    readings: Floats  # (outputs, 2, modes): each output per unit of each modal coordinate, and of its rate
    reads_rates: Ints  # (outputs,): 1 for an acceleration
    axles: Floats  # table
    kinds: Ints  # (wheels,)
    mounts: Sparse  # the fall of each mount, from the bodies' coordinates
    bodies: Sparse  # the bodies' accelerations, from the forces on the mounts
    weights: Floats  # table: those accelerations when the forces are zero
    least_force: float  # of a tire: 0, or -FAR if it may pull


class Surface(NamedTuple):
    """What the wheels run on. Roads are cubic B-spline coefficients, left and right in turn."""

    breaks: Floats  # of all wheel paths end to end, each with a piece before the deck and one after it
    on_deck: Ints  # (pieces,)
    pieces: Floats  # (pieces, 4, columns): the cubic of each mode shape, then of each output's direct part
    random: Floats  # rows, if the lanes share their wheels; if not, one lane's road after another's
    random_density: float  # points a meter; 0 without this part
    fixed: Floats  # (rows,)
    fixed_density: float


class Wheels(NamedTuple):
    """Where the wheels are, and what lies under them."""

    tires: Floats  # table
    cubics: Floats  # table: for each wheel, its current piece
    shapes: Floats  # table: for each wheel, the columns at its x, then the tire force per unit of each mode
    drive: Floats  # (wheels, LANES): the tire force if neither the vehicle nor the deck moved
    loaded: Ints  # the wheels that are on the deck in some lane
    is_loaded: Ints  # (wheels,)
    scratch: Floats  # (LANES,)


class State(NamedTuple):
    motion: Floats  # (coordinates * SLOTS, LANES): the modes, then the wheels, then the bodies' coordinates
    forces: Floats  # (2 * wheels, LANES): in the tires, then on the mounts
    least: Floats  # (1, LANES): the smallest tire force on the deck so far
    leaves: Floats  # (2 * wheels, LANES): each suspension's stroke and its friction force, at the start of the step
