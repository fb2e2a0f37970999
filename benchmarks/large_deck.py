"""Time and memory for the modes of a deck with 100,000 unknowns. Run it alone: memory is the process's peak."""

import time

import vbi
from benchmarks.processes import peak_memory

MODES = 50


def measure_large_deck() -> dict[str, float]:
    """Three 30 m spans of the shipped steel deck, finely meshed. In CPU seconds, and MB."""
    bridge = vbi.load_model("steel-girders", spans=[30, 30, 30], element_size="0.37 m")
    start = time.process_time()
    bridge.modes(MODES)
    return {"unknowns": int(bridge.grid.size), "seconds": time.process_time() - start, "memory": peak_memory()}
