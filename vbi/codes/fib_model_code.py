"""fib Model Code 2010, 7.4.1: characteristic S-N curves of reinforcing and prestressing steel."""

import numpy as np

from vbi.codes import en_1992_1_1
from vbi.codes.reinforcement import characteristic_curve, required_diameter, table_row
from vbi.fatigue.curves import MPA, SNCurve

# Δσ_Rsk in MPa at N*, then N*, k1 and k2 (Tables 7.4-1 and 7.4-2). EN 1992 has the same tendons.
CURVES = {
    "bar": (210, (1e6, 5, 9)),
    "welded bar": (50, (1e7, 3, 5)),
    "marine bar": (65, (1e7, 3, 5)),
    "curved tendon": (120, (1e6, 3, 7)),
    **{kind: row for kind, row in en_1992_1_1.CURVES.items() if "bar" not in kind},
}
BAR_DIAMETERS, BAR_STRENGTHS = (16, 40), (210, 160)


def bend_factor(ratio: float) -> float:
    """ξ on the strength of a bar bent around a mandrel of `ratio` times its diameter (note to Table 7.4-1)."""
    return min(0.35 + 0.026 * ratio, 1.0)


def reinforcement_curve(kind: str, diameter: float | None = None) -> SNCurve:
    """A plain `bar` needs its diameter. `curved tendon` is the curve that Carneiro et al. (2021) quote in Table 1."""
    stress, shape = table_row(CURVES, kind, "The fib Model Code")
    if kind == "bar":
        stress = float(np.interp(required_diameter(diameter, 40, "a fib bar"), BAR_DIAMETERS, BAR_STRENGTHS))
    quoted = kind == "curved tendon" or stress == BAR_STRENGTHS[0]
    source = (
        "fib Model Code, as in Carneiro et al. (2021), Table 1"
        if quoted
        else "fib Model Code 2010, Tables 7.4-1, 7.4-2 (unconfirmed)"
    )
    return characteristic_curve(stress * MPA, shape[0], shape, f"fib {kind}", source)
