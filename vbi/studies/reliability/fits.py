"""Distributions fitted to a user's data, and how they are reported."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from vbi.arrays import Floats
from vbi.checks import suggestion
from vbi.descriptions.reliability import distribution_summary, finite, probability_chart
from vbi.errors import InputError, under_key
from vbi.io.tables import open_table
from vbi.reliability.distributions import Distribution
from vbi.reliability.fitting import Fit, rank_fits
from vbi.reliability.goodness import Verdict, anderson_darling, chi_square, kolmogorov_smirnov
from vbi.results.display import q
from vbi.results.result import Array, Column, Fact, Result, Section, Table
from vbi.studies.reliability.case import Data, shown_unit
from vbi.units import read_unit

MAX_VALUES = 10_000_000
_SIGNIFICANCE = 0.05
_FEW_VALUES = 30
_METHOD = (
    "Candidates are ranked by Akaike's criterion (AIC), where a gap under 2 does not tell two of them apart. The "
    "chi-square test uses up to ten equally likely bins of at least five values. The other two tests' p-values take no "
    "account of the fitting, so a low one rejects a distribution but a high one does not confirm it."
)


@dataclass(frozen=True)
class FittedData:
    """`values` are in SI, and `unit` is the one to show them in."""

    name: str
    values: Floats
    unit: str
    ranking: list[Fit]
    tests: list[dict[str, Verdict | None]]
    warnings: list[str]

    @property
    def best(self) -> Distribution:
        return self.ranking[0].distribution


def fit_data(name: str, data: Data) -> FittedData:
    with under_key(f"fits.{name}"):
        cells, unit = _read_column(data, data.file) if data.file else (np.array(data.values), data.unit or "")
        values = cells[~np.isnan(cells)]
        ranking = rank_fits(values, dict.fromkeys(data.distributions), data.by)
    tests = [_tests(values, fit) for fit in ranking]
    left_out = [each for each in data.distributions if all(each != fit.distribution.name for fit in ranking)]
    rejecting = [test for test, verdict in tests[0].items() if verdict and not verdict.passed]
    remarks = {
        f"{cells.size - values.size} empty cell(s) were passed over": cells.size > values.size,
        f"{', '.join(left_out)} cannot hold values of this sign, and is left out": left_out,
        f"even the best fit is rejected at the 5% level, by {', '.join(rejecting).replace('_', '-')}": rejecting,
        f"{values.size} values say little about a tail, and β takes no account of that doubt": values.size
        < _FEW_VALUES,
    }
    warnings = [f"In the fit to {name}, {remark}." for remark, applies in remarks.items() if applies]
    return FittedData(name, values, unit, ranking, tests, warnings)


def _read_column(data: Data, path: Path) -> tuple[Floats, str]:
    table = open_table(path, data.table_format(path, dated=False))
    column = table.find(data.column) if data.column else table.columns[0] if len(table.columns) == 1 else None
    if column is None:
        problem = f"{path.name} has no column {data.column!r}" if data.column else f"{path.name} has several columns"
        raise InputError(problem, suggestion(data.column or "", [each.name for each in table.columns]), key="column")
    unit, chunks = column.unit or data.unit or "", [np.empty(0)]
    shown = shown_unit(unit)
    for chunk in table.chunks():
        chunks.append(chunk.numbers(column, unit, default_unit=unit) * read_unit(unit).factor)
        if sum(map(len, chunks)) > MAX_VALUES:
            raise InputError(f"{path.name} passes the limit of {MAX_VALUES:,} values", "Fit a sample", key="file")
    return np.concatenate(chunks), shown


def _tests(values: Floats, fit: Fit) -> dict[str, Verdict | None]:
    bins, fitted = min(10, values.size // 5), fit.parameter_count
    return {
        "chi_square": chi_square(values, fit.distribution, bins, _SIGNIFICANCE, fitted=fitted)
        if bins > fitted + 1
        else None,
        "kolmogorov_smirnov": kolmogorov_smirnov(values, fit.distribution, _SIGNIFICANCE),
        "anderson_darling": anderson_darling(values, fit.distribution, _SIGNIFICANCE),
    }


def fits_result(fits: list[FittedData]) -> Result:
    sentences = [
        f"{fit.name} is fitted best by a {fit.best.name} distribution, with mean {q(fit.best.mean, fit.unit, 4)} and "
        f"deviation {q(fit.best.std, fit.unit)}."
        for fit in fits
    ]
    return Result(
        answer=" ".join(sentences[:3]),
        summary={"fits": {fit.name: _summary(fit) for fit in fits}} if fits else {},
        headline=[Fact(f"Best fit to {fit.name}", fit.best.name) for fit in fits],
        sections=[_section(fit, sentence) for fit, sentence in zip(fits, sentences, strict=True)],
        method=[_METHOD] if fits else [],
        warnings=[warning for fit in fits for warning in fit.warnings],
        arrays={f"fits/{fit.name}": Array(fit.values / read_unit(fit.unit).factor, fit.unit or "1") for fit in fits},
    )


def _summary(data: FittedData) -> dict[str, Any]:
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


def _section(data: FittedData, sentence: str) -> Section:
    columns = [Column("Distribution"), Column("Mean", data.unit), Column("Deviation", data.unit)]
    columns += [Column("ln L", digits=5), Column("AIC above the best", digits=2)]
    columns += [Column(f"p, {test}", digits=2) for test in ("chi-square", "Kolmogorov-Smirnov", "Anderson-Darling")]
    rows = [
        [
            fit.distribution.name,
            *map(finite, (*fit.distribution.moments(), fit.log_likelihood, fit.aic - data.ranking[0].aic)),
            *(round(verdict.p_value, 4) if verdict else None for verdict in tests.values()),
        ]
        for fit, tests in zip(data.ranking, data.tests, strict=True)
    ]
    table = Table(
        f"Fits to {data.name}", columns, rows, f"From {data.values.size:,} values. A p-value under 0.05 rejects a fit."
    )
    best = [fit.distribution for fit in data.ranking[:3]]
    chart = probability_chart(data.values, best, data.name, data.unit, title=f"Probability plot of {data.name}")
    return Section(f"The fit to {data.name}", [sentence, table, chart])
