"""Vehicle streams and design loads on influence lines: records, filters, load effects and extrapolation."""

from vbi.extras import on_first_use

# Loaded on first use, since most of this layer brings in compiled kernels.
_HOMES = {
    "FilterLimits": "filters",
    "FleetSettings": "sprung",
    "Lane": "load_models",
    "LegalLimits": "groups",
    "LoadModel": "load_models",
    "Mix": "generation",
    "Records": "sources",
    "Suspensions": "sprung",
    "Tail": "tails",
    "TailLine": "extrapolation",
    "Traffic": "intake",
    "Train": "load_models",
    "TruckClass": "generation",
}
__all__ = list(_HOMES)
__getattr__, __dir__ = on_first_use(__name__, _HOMES)
