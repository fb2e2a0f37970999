"""The summary of `reliability`."""

from typing import Any

from vbi.descriptions.reliability import assessment_summary, distribution_summary, finite
from vbi.reliability.assessment import Assessment
from vbi.studies.reliability.case import FittedData


def index_summary(assessment: Assessment, target: float | None) -> dict[str, Any]:
    return {
        "beta": assessment.beta,
        "pf": assessment.pf,
        **assessment_summary(assessment),
        "target_beta": target,
        "meets_target": assessment.meets(target),
        "variables": {name: distribution_summary(each) for name, each in assessment.form.variables.variables.items()},
    }


def fit_summary(data: FittedData) -> dict[str, Any]:
    ranking = [
        distribution_summary(fit.distribution)
        | {"log_likelihood": finite(fit.log_likelihood), "aic": finite(fit.aic)}
        | {
            test: verdict and {"statistic": verdict.statistic, "p_value": verdict.p_value}
            for test, verdict in tests.items()
        }
        for fit, tests in zip(data.ranking, data.tests, strict=True)
    ]
    return {"count": data.values.size, "best": data.best.name, "ranking": ranking}
