"""What a series of results says as a whole, be they scenarios or the points of a sweep."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

from vbi.ranks import Minor
from vbi.results.comparison import is_number, shared_limit
from vbi.results.display import plain, q
from vbi.results.result import Cell, Fact, Result, Verdict

_MOST_NAMED = 5
_LONGEST_NAMES = 60  # letters, in an answer
_BOUND = re.compile(r"over (\d+(?:\.\d+)?)\b")


@dataclass(frozen=True)
class Series:
    """One headline fact over the results. A cell may be a number, a bound such as "over 30 years", words or None."""

    fact: Fact
    titles: Sequence[str]
    cells: dict[int, Cell]
    """By the index of each result that has the fact."""

    @property
    def chart(self) -> str:
        return self.fact.chart or self.fact.label

    @property
    def numbers(self) -> dict[int, float]:
        return {index: float(cell) for index, cell in self.cells.items() if is_number(cell) and math.isfinite(cell)}

    @property
    def values(self) -> list[float]:
        """For drawing: NaN where a result has no number."""
        numbers = self.numbers
        return [numbers.get(index, math.nan) for index in range(len(self.titles))]

    @property
    def _ordered(self) -> dict[int, tuple[float, bool]]:
        bounds = {index: _BOUND.match(str(cell)) for index, cell in self.cells.items()}
        over = {index: (float(found[1]), True) for index, found in bounds.items() if found}
        return {index: (number, False) for index, number in self.numbers.items()} | over

    @property
    def blanks(self) -> list[int]:
        """The results that have neither a number nor a bound."""
        return sorted(self.cells.keys() - self._ordered.keys())

    @property
    def ends(self) -> list[int]:
        """The results with the lowest and the highest value. A bound has no upper end, so it is the highest."""
        order = self._ordered
        return [min(order, key=order.__getitem__), max(order, key=lambda i: order[i][::-1])] if order else []

    @property
    def changes(self) -> bool:
        """In the digits that are shown."""
        return len({f"{c:.{self.fact.digits}g}" if is_number(c) else c for c in self.cells.values()}) > 1

    def _text(self, index: int) -> str:
        cell = self.cells[index]
        return q(cell, self.fact.unit, self.fact.digits) if is_number(cell) else str(cell or "no value")

    def extent(self) -> Fact:
        """The range, and a count of the points that lie on no scale."""
        others = Counter(map(self._text, self.blanks))
        parts = [" to ".join(dict.fromkeys(map(self._text, self.ends)))]
        parts += [f"{words} at {count} point{'s' * (count > 1)}" for words, count in others.items()]
        return Fact(self.fact.label, "; ".join(filter(None, parts)))

    def sentence(self) -> str:
        low, high = (f"{self._text(index)} ({self.titles[index]})" for index in self.ends)
        reach = f"is {low}" if low == high else f"runs from {low} to {high}"
        blank = f", and has no value in {len(self.blanks)} of the {len(self.cells)}" * bool(self.blanks)
        return f"“{self.fact.label}” {reach}{blank}."


def headline_series(results: Sequence[Result]) -> list[Series]:
    """Each fact that is a quantity in some result, in the order of the headlines."""
    by_label: dict[str, dict[int, Fact]] = {}
    for index, result in enumerate(results):
        for fact in result.headline:
            by_label.setdefault(fact.label, {})[index] = fact
    titles, found = [result.title for result in results], []
    for facts in by_label.values():
        if quantity := next((fact for fact in facts.values() if is_number(fact.value) or fact.unit), None):
            found.append(Series(quantity, titles, {index: fact.value for index, fact in facts.items()}))
    return found


def listed(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    return "; ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def overall(results: Sequence[Result], series: Series, plural: str) -> str:
    """Which of them fall short, and the range of one value."""
    judged, extent = verdicts(results, plural), series.sentence()
    if limit := shared_limit(results, series.fact.label):
        extent = f"{extent[:-1]}, where “{limit.label}” is {q(cast(float, limit.value), limit.unit, limit.digits)}."
    return f"{judged} {extent}" if judged else f"Over {len(results)} {plural}, {extent}"


def verdicts(results: Sequence[Result], plural: str) -> str:
    """Which of them fall short of a target or check. That none does is said only if all have been judged."""
    by_verdict: dict[Verdict | None, list[str]] = {}
    for result in results:
        by_verdict.setdefault(result.verdict, []).append(result.title)
    count, sentences = len(results), []
    for verdict, names in by_verdict.items():
        if verdict and len(names) == count:
            sentences.append(f"{verdict.words} in {'both' if count == 2 else f'all {count}'} {plural}.")
        elif verdict and not verdict.passes:
            which = f": {listed(names)}" * (len("".join(names)) <= _LONGEST_NAMES)
            sentences.append(f"{verdict.words} in {len(names)} of the {count} {plural}{which}.")
    return " ".join(sentences)


def shared_steps(results: Sequence[Result]) -> list[str]:
    """The most pressing step of the first result that falls short, then the steps that all of them ask for."""
    shared = [step for step in results[0].next_steps if all(step in result.next_steps for result in results)]
    short = [result for result in results if result.verdict and not result.verdict.passes and result.next_steps]
    if not short or (step := short[0].next_steps[0]) in shared:
        return shared
    alike = [result.title for result in results if step in result.next_steps]
    return [f"For {listed(alike, 2)}: {step}", *shared][:3]


def shared_remarks(results: Sequence[Result]) -> list[str]:
    return [remark for remark in results[0].remarks if all(remark in result.remarks for result in results)]


def warnings_by_kind(results: Sequence[Result]) -> list[dict[str, str]]:
    """Warnings of one rank that differ only in their figures, by each result's title. Minor ones come last."""
    kinds: dict[tuple[bool, str, int], dict[str, str]] = {}
    for result in results:
        forms = [re.sub(r"\d[\d.,]*", "#", plain(warning)) for warning in result.warnings]
        for index, warning in enumerate(result.warnings):
            kind = isinstance(warning, Minor), forms[index], forms[:index].count(forms[index])
            kinds.setdefault(kind, {})[result.title] = warning
    return [kinds[kind] for kind in sorted(kinds, key=lambda kind: kind[0])]
