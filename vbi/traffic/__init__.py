"""Vehicle streams and design loads on influence lines: records, filters, load effects and extrapolation."""

import importlib
from typing import Any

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


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
