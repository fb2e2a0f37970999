"""The stored table of impact factors is today's, and bears out what the validation page says of it."""

import numpy as np
import pytest

from vbi.validation import page
from vbi.validation.typical_impact import FAIR_IRI, IRIS, compute, stored


def test_a_stored_row_is_what_the_solver_gives():
    row = stored()[0]
    fresh = compute(row.span, row.truck)
    assert np.hstack(fresh[2:]) == pytest.approx(np.hstack(row[2:]), abs=5e-4), "run tools/typical_impact.py"


def test_the_pages_words_agree_with_its_table():
    rows = stored()
    fair = np.array([row.means[IRIS.index(FAIR_IRI)] for row in rows])
    assert max(max(row.means) for row in rows) < 0.08
    assert np.mean([row.means for row in rows]) / 0.14 == pytest.approx(1 / 3, abs=0.05)
    assert np.polyfit(IRIS, np.mean([row.means for row in rows], axis=0), 1)[0] > 0.004
    assert min(np.array([row.oscillation for row in rows]) / fair) > 1.8
    with_step = np.array([row.with_step for row in rows]) / fair
    assert with_step.min() < 1 < 2 < with_step.max()
    steel, air = ([row.oscillation for row in rows if row.truck.endswith(kind)] for kind in ("steel", "air"))
    assert np.less(air, steel).all()
    assert "Park, Shin and Chung" in page.as_markdown([])
