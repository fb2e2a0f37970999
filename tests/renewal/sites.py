"""The service, detail and damage of bridge 1 in Deng, Wang and Cai (2017)."""

from dataclasses import replace

import numpy as np

from vbi.fatigue.curves import power_law
from vbi.fatigue.detail import Detail
from vbi.reliability.distributions import Lognormal
from vbi.renewal.accrual import ClassDamage
from vbi.renewal.girders import Girders, HotSpot
from vbi.renewal.service import Service
from vbi.road.deterioration import Pavement

PAVEMENT = Pavement(0.9, 0.1, 6.19, 12.42e6)
MEAN = np.array([2.75e3, 4.30e3, 1.15e4, 6.28e4, 6.53e5])
COV = np.array([0.21, 0.52, 0.29, 1.10, 1.25])
DETAIL = Detail(3, 3.45e6, power_law(3, 2.57e13, cutoff=3.45e6), Lognormal.from_moments(2.57e13, 0.35 * 2.57e13))


def bridge_1(growth=0.0, age=0.0, renewals=(), scale=1.0, **options):
    service = Service(replace(PAVEMENT, growth=growth), 2000 * 0.85 * 365, 75.0, age, renewals)
    return Girders(service, (HotSpot("girder", DETAIL, ClassDamage(scale * MEAN, COV, COV, 3.0)),), **options)
