"""AASHTO's Fatigue I and II checks of a steel detail, under the code's own fatigue truck."""

import numpy as np

from vbi.codes.aashto_lrfd import fatigue
from vbi.codes.aashto_lrfd.fatigue import AashtoChecks
from vbi.codes.aashto_lrfd.impact import dynamic_load_allowance
from vbi.fatigue.detail import Detail
from vbi.traffic.design_effects import design_effect
from vbi.traffic.load_models import LoadModel, Train
from vbi.traffic.surfaces import InfluenceSurface

FATIGUE_TRUCK = LoadModel(
    "AASHTO fatigue truck",
    (Train("vehicle", fatigue.TRUCK_LOADS, fatigue.TRUCK_OFFSETS, fatigue.TRUCK_TRACK),),
    clearance=fatigue.TRUCK_CLEARANCE,
    dynamic_allowance=dynamic_load_allowance("fatigue"),
    fatigue=True,
)


def aashto_checks(surface: InfluenceSurface, detail: Detail, trucks: float) -> AashtoChecks | None:
    """`trucks` cross in the busiest lane during the life. None unless this is a stress on an AASHTO category."""
    curve, bridge, output = detail.curve, surface.bridge, surface.output
    if not (output.effect == "stress" and curve and curve.source.startswith("AASHTO")):
        return None
    assert curve.constant and curve.threshold
    effect = design_effect(FATIGUE_TRUCK, surface)
    piers, reach = bridge.supports[1:-1], 0.1 * np.array(bridge.spans)
    near_pier = bool(np.any((piers - reach[:-1] <= output.x) & (output.x <= piers + reach[1:])))
    stress_range, cycles = effect.max - effect.min, trucks * fatigue.cycles_per_truck(near_pier)
    infinite = fatigue.fatigue_i(stress_range, curve.threshold)
    return AashtoChecks(stress_range, cycles, infinite, fatigue.fatigue_ii(stress_range, curve.constant, cycles))
