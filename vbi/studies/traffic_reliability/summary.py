"""The summary and the arrays of `traffic-reliability`."""

from typing import Any

from vbi.analysis.traffic_reliability import Indices, TrafficReliability
from vbi.descriptions.reliability import distribution_summary
from vbi.descriptions.traffic import period_name
from vbi.results.result import Array


def summary(found: TrafficReliability, capacity_losses: list[float]) -> dict[str, Any]:
    girder, periods, later = found.girder, found.periods, found.girder.later
    return {
        "sense": girder.sense,
        "dead": girder.dead,
        "design_moments": girder.design_moments,
        "capacities": {key: each.nominal for key, each in girder.capacities.items()},
        "capacity_losses": capacity_losses,
        "classes": [
            {
                "name": each.tail.name,
                "unit_moment": each.unit_moment,
                "moments": [each.today.mean] * (len(periods) - len(later)) + list(map(each.largest, later)),
            }
            for each in found.classes
        ],
        "periods": [
            {
                "years": period.years,
                "target_beta": period.target,
                "beta_reversed": period.beta_reversed,
                **_outcome_summary(period.drawn),
                "best_fit": period.fits[0].distribution.name,
                "fits": [
                    distribution_summary(fit.distribution) | {"log_likelihood": fit.log_likelihood}
                    for fit in period.fits
                ],
                "by_share": _outcome_summary(period.by_share),
                "all_classes": period.all_classes and _outcome_summary(period.all_classes),
            }
            for period in periods
        ],
    }


def _outcome_summary(outcome: Indices) -> dict[str, Any]:
    mean, std = outcome.demand.moments
    return {
        "mean": mean,
        "std": std,
        "beta": outcome.beta,
        "ratio": outcome.ratio,
        "exceedance": outcome.exceedance,
        "beta_gain": outcome.beta_gain,
        "beta_after_loss": outcome.beta_after_loss,
    }


def arrays(found: TrafficReliability) -> dict[str, Array]:
    arrays = {}
    for period in found.periods:
        edges, density = period.histogram
        arrays[f"histograms/{period_name(period.years)}/edges"] = Array(edges, "N*m")
        arrays[f"histograms/{period_name(period.years)}/density"] = Array(density, "1/(N*m)")
    return arrays
