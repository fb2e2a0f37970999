"""The two ways a run can end without an answer."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """Input that is refused: what is wrong, where it stands, and what to do about it.

    `problem` and `remedy` are sentences. `file`, `line` and `key` give the place, where it is known.
    """

    def __init__(
        self,
        problem: str,
        remedy: str = "",
        *,
        key: str | None = None,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(problem)
        self.problem, self.remedy = problem, remedy
        self.key, self.file, self.line = key, file, line

    def __str__(self) -> str:
        place = ", ".join(str(part) for part in (self.file, self.line and f"line {self.line}", self.key) if part)
        text = " ".join(_sentence(part) for part in (self.problem, self.remedy) if part)
        return f"{place}: {text}" if place else text


class AnalysisError(RuntimeError):
    """Valid input that gave no trustworthy answer, such as a search that did not converge."""


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Put `key` before the key of a refusal raised inside, so that lower layers need not know the case's layout."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.key = f"{key}.{error.key}".replace(".[", "[") if error.key else key
        raise


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."
