"""The two ranks of warning. A plain string could change the decision; only a `Minor` one is known not to.

Any change to a minor warning's text gives a plain string, so a rank that is lost errs on the safe side.
"""

from collections.abc import Iterable


class Minor(str):
    """A warning that cannot change the decision. `subject` names it in a few words, where it is not shown in full."""

    subject: str


def minor(text: str, subject: str, *, when: bool = True) -> str:
    """`text` as a minor warning. Where the rank turns on a size in this run, `when` says whether that is small."""
    if not when:
        return text
    warning = Minor(text)
    warning.subject = subject
    return warning


def reworded(warning: str, text: str) -> str:
    """`text`, with the rank of `warning`."""
    return minor(text, warning.subject) if isinstance(warning, Minor) else text


def by_rank(warnings: Iterable[str]) -> list[str]:
    """Each warning once, with the minor ones last. One that comes with both ranks is not minor."""
    return list(dict.fromkeys(sorted(warnings, key=lambda warning: isinstance(warning, Minor))))
