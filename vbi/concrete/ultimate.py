"""The ultimate sagging moment, by strain compatibility with a rectangular stress block.

The top face is at its crushing strain. Bars and tendons are bonded, elastic up to their yield strength and then
level, with no limit on their strain. A tendon starts from the strain of its prestress. Steel with a tensile strength
hardens instead (the inclined branch of EN 1992-1-1, 3.3.6), and the section fails as soon as any of it breaks.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from vbi.checks import check_between
from vbi.concrete.section import RUPTURE_STRAIN, Section, Steel, Values
from vbi.errors import AnalysisError, InputError

MAX_ITERATIONS = 200


@dataclass(frozen=True)
class StressBlock:
    """The rectangular block of compression in the concrete at the ultimate moment, as three ratios.

    The block's stress over the strength, its depth over the neutral axis's, and the crushing strain.
    """

    stress: float = 0.85
    depth: float = 0.8
    strain: float = 0.0035

    def __post_init__(self) -> None:
        check_between(0.1, 1, "as a ratio: 85% is 0.85", stress=self.stress, depth=self.depth)
        check_between(0.001, 0.03, "as a ratio: 3.5‰ is 0.0035", strain=self.strain)


@dataclass(frozen=True)
class UltimateState:
    """The `moment` in N·m, the depth of the `neutral_axis` in m, and the `stresses` in Pa of `Section.steel`."""

    moment: Values
    neutral_axis: Values
    stresses: tuple[Values, ...]


def ultimate_state(section: Section, block: StressBlock | None = None) -> UltimateState:
    """The ultimate sagging moment, with the neutral axis and the steel's stresses that go with it.

    For hogging, pass `section.flipped()`. Strengths are taken as given: divide them by any partial factor first.

    A section that its prestress alone crushes has a moment of zero.
    """
    if not section.steel:
        raise InputError("A section without steel has no ultimate moment", "Give it bars or tendons")
    law = block or StressBlock()
    height = section.height
    shallow, deep = 1e-9 * height, 1e3 * height
    pull, push = (_resultants(section, law, axis)[0] for axis in (shallow, deep))
    if np.isnan(pull).all():
        raise InputError("the section holds NaN (not a number)", "Check its sizes and strengths", key="section")
    holds = (pull > 0) & (push < 0)
    axis = _falling_root(lambda x: np.where(holds, _resultants(section, law, x)[0], height - x), shallow, deep, height)
    moment = np.where(holds, _resultants(section, law, axis)[1], 0.0)[()]
    return UltimateState(moment, axis, _steel_stresses(section, law, axis))


def _steel_stresses(section: Section, block: StressBlock, axis: Values) -> tuple[Values, ...]:
    curvature = block.strain / axis
    for layer in section.steel:
        if layer.tensile_strength is not None:
            spare = RUPTURE_STRAIN - layer.prestress / layer.modulus
            curvature = np.minimum(curvature, spare / np.maximum(layer.depth - axis, 1e-12))
    return tuple(_stress(s, s.prestress / s.modulus + curvature * (s.depth - axis)) for s in section.steel)


def _stress(layer: Steel, strain: Values) -> Values:
    level = np.clip(layer.modulus * strain, -layer.yield_strength, layer.yield_strength)
    if layer.tensile_strength is None:
        return level
    yields = layer.yield_strength / layer.modulus
    hardening = np.maximum(strain - yields, 0.0) / (RUPTURE_STRAIN - yields)
    return level + hardening * (layer.tensile_strength - layer.yield_strength)


def _resultants(section: Section, block: StressBlock, axis: Values) -> tuple[Values, Values]:
    """The net tension, and the moment about the top face."""
    force: Values = 0.0
    moment: Values = 0.0
    for layer, stress in zip(section.steel, _steel_stresses(section, block, axis), strict=True):
        pull = layer.area * stress
        force, moment = force + pull, moment + pull * layer.depth
    for top, band in section.stacked():
        area, first, _ = band.moments(top, 0.0, block.depth * axis)
        # A sample far in the tail of a normal law can have a strength below zero: that concrete carries nothing.
        stress = block.stress * np.maximum(band.concrete.strength, 0.0)
        force, moment = force - stress * area, moment - stress * first
    return force, moment


def _falling_root(function: Callable[[Values], Values], low: Values, high: Values, first: Values) -> Values:
    """The root of a falling function in each sample, by the Illinois rule, with `first` as the first trial."""
    at_low, at_high = function(low), function(high)
    tolerance = 1e-13 * (at_low - at_high)
    trial, last_side = first, np.zeros(np.shape(at_low))
    for _ in range(MAX_ITERATIONS):
        value = function(trial)
        if np.all(np.abs(value) <= tolerance):
            return trial
        side = np.where(value > 0, 1.0, -1.0)
        weight = np.where(side == last_side, 0.5, 1.0)
        low, at_low = np.where(side > 0, trial, low), np.where(side > 0, value, weight * at_low)
        high, at_high = np.where(side > 0, high, trial), np.where(side > 0, weight * at_high, value)
        trial, last_side = low + (high - low) * at_low / (at_low - at_high), side
    raise AnalysisError("The neutral axis at the ultimate state was not found. Check that every size is positive.")
