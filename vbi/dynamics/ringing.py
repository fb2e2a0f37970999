"""Free vibration after the last wheel has left. With no load, a step is one 2 by 2 matrix for each mode."""

from vbi.arrays import Floats
from vbi.dynamics.compiling import kernel
from vbi.dynamics.lanes import fetch, fma, keep_rolled, load, store
from vbi.dynamics.layout import RATE, SLOTS, VALUE, Equations

_BLOCK = 32  # steps that one mode takes in registers, while their outputs stay in the first-level cache


@kernel
def ring(equations: Equations, motion: Floats, steps: int, history: Floats, trace: Floats) -> None:
    """Take this many steps, and record them as `advance` does. `history` must hold zeros."""
    matrices, readings = equations.free_step, equations.readings
    for first in range(0, steps, _BLOCK):
        for mode in range(len(equations.restoring) // 2):
            a, b = fetch(matrices, 4 * mode), fetch(matrices, 4 * mode + 1)
            c, d = fetch(matrices, 4 * mode + 2), fetch(matrices, 4 * mode + 3)
            value, rate = load(motion, SLOTS * mode + VALUE), load(motion, SLOTS * mode + RATE)
            for step in range(first, min(first + _BLOCK, steps)):
                for output in range(len(readings)):
                    keep_rolled()
                    row = output * history.shape[1] + step
                    total = fma(readings[output, 0, mode], value, load(history, row))
                    if equations.reads_rates[output]:
                        total = fma(readings[output, 1, mode], rate, total)
                    store(history, row, total)
                if len(trace):
                    store(motion, SLOTS * mode + VALUE, value)
                    trace[step, mode] = motion[SLOTS * mode + VALUE, 0]
                value, rate = fma(a, value, b * rate), fma(c, value, d * rate)
            store(motion, SLOTS * mode + VALUE, value)
            store(motion, SLOTS * mode + RATE, rate)
