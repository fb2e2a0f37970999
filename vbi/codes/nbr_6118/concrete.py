"""NBR 6118:2014: concrete, bond and shear. Strengths are in Pa, and any of them may be an array.

The formulas were confirmed in secondary sources, not in the standard's own text.
"""

import numpy as np

from vbi.concrete.section import Values
from vbi.concrete.ultimate import StressBlock

AGGREGATE_FACTORS = {"basalt": 1.2, "granite": 1.0, "limestone": 0.9, "sandstone": 0.7}
FATIGUE_MODULAR_RATIO = 10.0
GIRDER_FATIGUE_SHARE = 0.5
CONCRETE_FACTOR = 1.4
STIRRUP_BEND = 3.0  # the tightest mandrel, in bar diameters (Table 23.2)
STRAND_BOND_RATIOS = {"post-tensioned": 0.4, "pretensioned": 0.6}


def secant_modulus(strength: Values, aggregate: str = "granite") -> Values:
    """Ecs, clause 8.2.8."""
    fc = strength / 1e6
    tangent = np.where(fc <= 50, 5600 * np.sqrt(fc), 21500 * np.cbrt(fc / 10 + 1.25))
    return np.minimum(0.8 + 0.2 * fc / 80, 1.0) * AGGREGATE_FACTORS[aggregate] * tangent * 1e6


def tensile_strength(strength: Values) -> Values:
    """fctk,inf, which is 0.7 of the mean, clause 8.2.5."""
    fc = strength / 1e6
    return 0.7 * np.where(fc <= 50, 0.3 * fc ** (2 / 3), 2.12 * np.log(1 + 0.11 * fc)) * 1e6


def flexural_tensile_strength(strength: Values, shape: str) -> Values:
    """The stress that cracks a section in bending, clause 17.3.1."""
    return {"rectangle": 1.5, "T": 1.2, "I": 1.3}[shape] * tensile_strength(strength)


def stress_block(strength: float) -> StressBlock:
    """The rectangular block of clause 17.2.2, with the crushing strain of clause 8.2.10.1."""
    fck = strength / 1e6
    if fck <= 50:
        return StressBlock(0.85, 0.8, 0.0035)
    return StressBlock(0.85 * (1 - (fck - 50) / 200), 0.8 - (fck - 50) / 400, 0.0026 + 0.035 * ((90 - fck) / 100) ** 4)


def bond_factor(
    bar_area: Values, tendon_area: Values, bar_diameter: float, tendon_diameter: Values, ratio: float
) -> Values:
    """ηs, by which bars take more than their share beside tendons that slip: 23.5.3 (Carneiro et al. 2021, Eq. 16)."""
    shared = bar_area + tendon_area * np.sqrt(ratio * bar_diameter / tendon_diameter)
    return np.maximum((bar_area + tendon_area) / shared, 1.0)


def bundle_diameter(area: Values) -> Values:
    """The equivalent diameter of a bundle of strands, clause 23.5.3."""
    return 1.6 * np.sqrt(area)


def effective_web_width(width: Values, ducts: float) -> Values:
    """The web less half of its ducts, where they take more than an eighth of it, clause 17.4.1.1.2."""
    return np.where(ducts > width / 8, width - ducts / 2, width)


def basic_concrete_shear(tensile: Values, web_width: Values, depth: Values) -> Values:
    """Vc0, clause 17.4.2.2. It is Vc of a reinforced girder in truss model I."""
    return 0.6 * tensile * web_width * depth


def strut_resistance(strength: Values, web_width: Values, depth: Values, angle: float, factor: float = 1.0) -> Values:
    """VRd2 with vertical stirrups, clause 17.4.2.3. `factor` is the concrete's partial factor."""
    return 0.27 * (1 - strength / 250e6) * strength / factor * web_width * depth * np.sin(2 * angle)


def reduced_concrete_shear(basic: Values, struts: Values, shear: Values) -> Values:
    """Vc1 of truss model II, clause 17.4.2.3: Vc0 up to a shear of Vc0, falling in line to nothing at VRd2."""
    return basic * np.clip((struts - shear) / (struts - basic), 0.0, 1.0)


def prestress_gain(decompression: Values, moment: Values) -> Values:
    """The factor 1 + M0/Mmax, at most 2, on the concrete's shear in a prestressed girder, clause 17.4.2.2."""
    return 1 + np.clip(decompression / np.maximum(moment, 1e-9), 0.0, 1.0)
