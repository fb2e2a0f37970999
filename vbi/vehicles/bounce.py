"""The spring and the damper that give an axle the bounce that a test measured.

The axle and the mass m that it carries are a quarter car. It moves freely as exp(s t) if its suspension has

    1 / (k + c s) = -1 / (m s²) - 1 / (kt + ct s + mu s²),

with the tire's kt and ct, and the axle's own mass mu. A bounce fixes s = ω (-ζ + i √(1 - ζ²)), and so both k and c.
If all axles are given one bounce, the bodies rise and fall together in just that motion, however many they are.
"""

import math

from vbi.errors import InputError
from vbi.vehicles.parts import Axle, Bounce, Spring


def spring_for(bounce: Bounce, axle: Axle, carried: float) -> tuple[Spring, float]:
    """The spring of an axle that carries this mass, and the stiffness that would give its frequency with no damper."""
    omega, tire = 2 * math.pi * bounce.frequency, axle.tire
    needed = (carried + axle.mass) * omega**2
    if not tire.stiffness > needed:
        highest = bounce.frequency * math.sqrt(tire.stiffness / needed)
        raise InputError(
            f"No spring gives {bounce.frequency:g} Hz: on its tires alone, this axle bounces at {highest:.3g} Hz",
            f"Give a lower frequency, or tires stiffer than {needed / 1e3:,.0f} kN/m for the whole axle",
            key="frequency",
        )
    undamped = 1 / (1 / (carried * omega**2) - 1 / (tire.stiffness - axle.mass * omega**2))

    def solved(ratio: float) -> tuple[float, float]:
        s = omega * complex(-ratio, math.sqrt(1 - ratio**2))
        impedance = -1 / (1 / (carried * s**2) + 1 / (tire.stiffness + tire.damping * s + axle.mass * s**2))
        damping = impedance.imag / s.imag
        return impedance.real - damping * s.real, damping

    stiffness, damping = (undamped, 0.0) if bounce.damping_ratio is None else solved(bounce.damping_ratio)
    if damping < 0:
        from scipy.optimize import brentq

        least = f"at least {brentq(lambda ratio: solved(ratio)[1], 0, 0.9):.2%}" if solved(0.9)[1] > 0 else "more"
        raise InputError(
            "The tires alone damp this bounce more than that",
            f"Give {least}, or lower the tire's damping, or leave the ratio out for no damper",
            key="damping_ratio",
        )
    if bounce.locking and not stiffness > bounce.locking:
        raise InputError(
            f"The locked leaves alone, at {bounce.locking / 1e3:,.0f} kN/m, bounce faster than {bounce.frequency:g} Hz",
            f"Keep friction over slip under {stiffness / 1e3:,.0f} kN/m, or give the spring's stiffness instead",
            key="friction",
        )
    # A damper of under 1 N·s/m does nothing, and would be refused as a ratio.
    return Spring(stiffness - bounce.locking, damping * (damping >= 1), bounce.friction, bounce.slip), undamped
