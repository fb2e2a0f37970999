"""Design codes: one module or package per standard, one pure function per clause."""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.codes.combinations import COMBINATIONS, Combination
    from vbi.codes.impact import Allowance, allowance
    from vbi.codes.setting import Setting, setting_for
    from vbi.codes.sn_curves import category_curve, named_curve

__all__ = [
    "COMBINATIONS",
    "Allowance",
    "Combination",
    "Setting",
    "allowance",
    "category_curve",
    "named_curve",
    "setting_for",
]
__getattr__, __dir__ = on_first_use(__name__)
