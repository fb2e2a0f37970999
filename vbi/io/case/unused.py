"""Find the keys that the user set and a run did not use, since each is a value that the user believes to count."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from vbi.io.case.aliases import renamed
from vbi.io.case.merging import Keys, Parts, key_text
from vbi.io.schema.base import Model, Schema, StudyCase
from vbi.io.shipped import shipped_models

_NEVER_READ = "nothing in this run depends on"


def forget_reads(node: Any) -> None:
    """Validation reads every key. Only what is read after it counts as used."""
    if isinstance(node, Schema):
        node._use.read.clear()
        node = vars(node)
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list | tuple) else ():
        forget_reads(child)


def unused_key_warnings(case: StudyCase, keys: Keys, spellings: Mapping[str, str]) -> list[str]:
    """One warning for each reason, naming its keys."""
    by_reason: dict[str, list[str]] = {}
    for parts, reason in _unused(case, keys, (), frozenset(shipped_models().values())):
        by_reason.setdefault(reason, []).append(renamed(key_text(parts), spellings))
    return [not_used(names, reason) for reason, names in by_reason.items()]


def _unused(node: Any, given: Any, parts: Parts, shipped: frozenset[Path]) -> Iterator[tuple[Parts, str]]:
    if isinstance(node, Schema) and isinstance(given, Keys):
        for name, info in type(node).model_fields.items():
            key = info.alias or name
            if key not in given or _is_label(node, name):
                continue
            if name in node._use.read and name not in node._use.idle:
                yield from _unused(vars(node)[name], given[key], (*parts, key), shipped)
            # A required key cannot be removed, and a shipped model's keys are not the user's.
            elif not info.is_required() and given.origins[key] not in shipped:
                yield (*parts, key), node._use.idle.get(name, _NEVER_READ)
    elif isinstance(node, dict) and isinstance(given, dict):
        for key in (key for key in node if key in given):
            yield from _unused(node[key], given[key], (*parts, key), shipped)
    elif isinstance(node, list | tuple):
        items = [((*parts, n), item) for n, item in enumerate(given)] if isinstance(given, list) else [(parts, given)]
        for child, (place, item) in zip(node, items, strict=False):
            yield from _unused(child, item, place, shipped)


def _is_label(table: Schema, name: str) -> bool:
    return any(isinstance(table, kind) and name in kind.model_fields for kind in (StudyCase, Model))


def not_used(names: Sequence[str], reason: str) -> str:
    *others, last = [f"`{name}`" for name in names]
    subject, them = (f"The keys {', '.join(others)} and {last} are", "them") if others else (f"The key {last} is", "it")
    if reason == _NEVER_READ:
        return f"{subject} not used: {reason} {them}. The case reference says when each key applies."
    return f"{subject} not used: {reason}."
