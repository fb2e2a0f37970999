"""The JSON Schema of a case file, gathered from every study."""

from typing import Any

from pydantic.json_schema import models_json_schema

from vbi.io.case.aliases import ALIASES
from vbi.io.case.loading import MODEL_KEYS
from vbi.io.case.sweeps import SweepTable
from vbi.studies import find_study, study_names

_TEXT = {"type": "string"}
_BASE = {**_TEXT, "description": "A file or a shipped name to start from."}


def study_schemas() -> tuple[dict[str, str], dict[str, Any]]:
    """The name of each study's definition, and all the definitions, as they stand once bases are resolved."""
    cases = {name: find_study(name)[1].Case for name in study_names()}
    references, schema = models_json_schema([(case, "validation") for case in cases.values()])
    names = {name: references[case, "validation"]["$ref"].rsplit("/", 1)[1] for name, case in cases.items()}
    return names, schema["$defs"]


def case_schema() -> dict[str, Any]:
    """The schema of a file as typed. No key is required in it, since a base or a scenario may supply any of them."""
    names, definitions = study_schemas()
    _as_typed(definitions)
    sweep = SweepTable.model_json_schema()
    for definition in names.values():
        keys = definitions[definition]["properties"]
        keys |= {old: {"deprecated": True} for old in _aliases_among(keys)}
        scenario = {"type": "object", "properties": {"name": _TEXT, **keys}, "required": ["name"]}
        definitions[definition]["properties"] = {
            "base": _BASE,
            **keys,
            "scenarios": {"type": "array", "items": scenario, "description": "Named variations of the case."},
            "sweeps": {"type": "array", "items": sweep, "description": "Keys that take several values in turn."},
        }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "vbi case file",
        "type": "object",
        "properties": {"study": {"enum": list(names)}, "base": _BASE},
        "allOf": [
            {
                "if": {"properties": {"study": {"const": name}}, "required": ["study"]},
                "then": {"$ref": f"#/$defs/{definition}"},
            }
            for name, definition in names.items()
        ],
        "$defs": definitions,
    }


def _aliases_among(keys: dict[str, Any]) -> list[str]:
    """The earlier spellings of a study's keys, which an editor should accept and not offer."""
    firsts = ((old.split(".")[0], new.split(".")[0]) for old, new in ALIASES.items())
    return [old for old, new in firsts if new in keys and old not in keys]


def _as_typed(node: Any) -> None:
    """Admit what the loader resolves before validation: a model by name or with a base, and partial tables."""
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        _as_typed(child)
    if not isinstance(node, dict):
        return
    if "oneOf" in node:
        node["anyOf"] = node.pop("oneOf")
        node.pop("discriminator", None)
    if node.get("type") == "object" and "properties" in node:
        node.pop("required", None)
        keys = node["properties"]
        if "source" in keys:
            keys["base"] = _BASE
        for key in keys.keys() & MODEL_KEYS.keys():
            keys[key] = {"anyOf": [_TEXT, keys[key]], "description": keys[key].get("description", "")}
