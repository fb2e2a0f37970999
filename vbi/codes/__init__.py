"""Design codes: one module or package per standard, one pure function per clause."""

import importlib
from typing import Any

# Loaded on first use, since the S-N curves bring in the compiled rainflow counter.
_HOMES = {
    "COMBINATIONS": "combinations",
    "Allowance": "impact",
    "Combination": "combinations",
    "Setting": "setting",
    "allowance": "impact",
    "category_curve": "sn_curves",
    "named_curve": "sn_curves",
    "setting_for": "setting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
