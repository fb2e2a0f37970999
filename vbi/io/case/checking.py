"""Validate a resolved case, and put pydantic's findings in an engineer's words."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from vbi.errors import InputError
from vbi.io.case.merging import Keys, key_parts, key_text, value_at
from vbi.io.schema.base import NO_SUCH_KEY

Checked = TypeVar("Checked", bound=BaseModel)

_BOUNDS = {
    "greater_than": ("gt", "more than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_KINDS = {
    "model": "a table", "dict": "a table", "list": "a list in square brackets", "tuple": "a list in square brackets",
    "string": "text in quotes", "path": "a path in quotes", "int": "a whole number", "float": "a number",
    "finite": "a finite number", "bool": "true or false",
}  # fmt: skip


def validated(schema: type[Checked], keys: Mapping[str, Any]) -> Checked:
    try:
        return schema.model_validate(keys)
    except ValidationError as failure:
        found = [(_refusal(error, keys), error["type"]) for error in failure.errors(include_url=False)]
    # A key that takes several forms fails once for each. The form that got furthest is the one that was meant.
    first = found[0][0].key or ""
    rivals = [pair for pair in found if (pair[0].key or "").startswith(first)]
    raise max(rivals, key=lambda pair: (len(key_parts(pair[0].key or "")), pair[1] == "value_error"))[0]


def _refusal(error: Any, keys: Mapping[str, Any]) -> InputError:
    kind, context, given = error["type"], error.get("ctx", {}), error["input"]
    parts = _existing_parts(error["loc"], keys) + ([error["loc"][-1]] if kind == "missing" else [])
    cause = context.get("error")
    if isinstance(cause, InputError):
        if cause.file:
            return cause
        remedy = cause.remedy
        if cause.problem == NO_SUCH_KEY and not remedy.endswith("?"):
            remedy = _mixed_kinds(value_at(keys, parts), cause.key or "") or remedy
        return InputError(cause.problem, remedy, key=key_text([*parts, *key_parts(cause.key or "")]))
    if kind.startswith("union_tag"):
        parts.append(context["discriminator"].strip("'"))
    return InputError(*_wording(kind, context, given, error["msg"]), key=key_text(parts))


def _mixed_kinds(table: Any, key: str) -> str | None:
    """The remedy for a key that is unknown because one kind of table was laid over another."""
    origins = table.origins if isinstance(table, Keys) else {}
    if "shape" in origins and origins["shape"] != origins.get(key):
        return "A section merges with the inherited one. To change its shape, copy the model with `vbi new` and edit it"
    if "type" in origins and origins.get(key) != origins["type"] == list(origins.values())[-1]:
        return "It is inherited from a model of another type. Put yours in a file of its own, and give that file's path"
    return None


def _wording(kind: str, context: dict[str, Any], given: Any, message: str) -> tuple[str, str]:
    shown = "a table" if isinstance(given, dict) else "a list" if isinstance(given, list) else repr(given)[:80]
    if kind in ("missing", "union_tag_not_found"):
        return "this is missing", "Add it; `vbi new` copies out a complete case to start from"
    if kind in ("literal_error", "union_tag_invalid"):
        choices = context.get("expected") or context["expected_tags"]
        return f"{repr(context['tag']) if 'tag' in context else shown} is not a choice here", f"Choose from {choices}"
    if kind in _BOUNDS:
        name, relation = _BOUNDS[kind]
        side = "over the limit" if name in ("lt", "le") else "out of range"
        return f"{shown} is {side}", f"Give {relation} {context[name]:g}"
    if kind == "too_short":
        return "this is too short", f"Give at least {context['min_length']} item(s)"
    if kind == "too_long":
        return "this is over the limit", f"Give at most {context['max_length']} items"
    if wanted := _KINDS.get(kind.split("_")[0]):
        return f"{shown} is not {wanted}", f"Give {wanted}" + ", as in { key = value, key = value }" * (
            wanted == "a table"
        )
    return message.removeprefix("Value error, "), "Correct the value"


def _existing_parts(location: tuple[str | int, ...], node: Any) -> list[str | int]:
    """The parts of a location that are the user's keys, without the tags that pydantic adds for unions."""
    parts: list[str | int] = []
    tag = None
    for part in location:
        in_list = isinstance(node, list) and isinstance(part, int) and part < len(node)
        if isinstance(part, str) and part.lower() == tag:
            tag = None
        elif in_list or (isinstance(node, dict) and part in node):
            parts.append(part)
            node = node[part]
            # type = "girders" tags a table that also has a key `girders`, and shape = "I" may meet a key `I`.
            tag = str(node.get("type", node.get("shape", ""))).lower() if isinstance(node, dict) else None
    return parts
