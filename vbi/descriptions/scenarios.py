"""What a case says of its scenarios together."""

from collections.abc import Sequence

from vbi.descriptions.series import (
    Series,
    headline_series,
    listed,
    overall,
    shared_remarks,
    shared_steps,
    verdicts,
    warnings_by_kind,
)
from vbi.ranks import reworded
from vbi.results.result import Result


def scenarios_result(results: Sequence[Result]) -> Result:
    """The answer is the range of the first value that they share and that differs, if there is one."""
    common = [each for each in headline_series(results) if len(each.cells) == len(results) and not each.fact.limit]
    telling = next((each for each in common if each.changes and each.ends), None)
    if len(results) == 1:
        answer = f"{results[0].title}: {results[0].answer}"
    elif telling:
        answer = overall(results, telling, "scenarios")
    elif len(results) > 2:
        answer = f"{verdicts(results, 'scenarios')} No main result that all the scenarios share differs between them."
    else:
        answer = " ".join([verdicts(results, "scenarios"), *(f"{each.title}: {each.lead}" for each in results)])
    steps = shared_steps(results) or _steps_at_the_ends(results, telling)
    return Result(answer.strip(), {}, next_steps=steps, remarks=shared_remarks(results), warnings=_gathered(results))


def _steps_at_the_ends(results: Sequence[Result], telling: Series | None) -> list[str]:
    ends = [results[index] for index in dict.fromkeys(telling.ends)] if telling else results[:3]
    return [f"For {each.title}: {each.next_steps[0]}" for each in ends if each.next_steps]


def _gathered(results: Sequence[Result]) -> list[str]:
    """Each warning once, with the scenarios that it concerns unless that is all of them."""
    found = []
    for by_title in warnings_by_kind(results):
        text = next(iter(by_title.values()))
        names = [title for title, warning in by_title.items() if warning == text]
        told = text if len(names) == len(results) else f"{', '.join(names)}: {text}"
        if others := [title for title in by_title if title not in names]:
            told += f" The same holds for {listed(others)}, whose figures may be worse: see summary.json."
        found.append(reworded(text, told))
    return found
