"""Design codes: one module or package per standard, one pure function per clause."""

from vbi.extras import on_first_use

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
__getattr__, __dir__ = on_first_use(__name__, _HOMES)
