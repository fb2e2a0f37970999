"""Write the manual's case reference from the schema. Usage: python tools/case_reference.py PAGE"""

import json
import re
import sys
from pathlib import Path
from typing import Any

from vbi.case_schema import study_schemas
from vbi.studies import find_study

OPENING = """# Case reference

Every key of every study, generated from the schema by `make docs`. [Case files](case-files.md) explains `base`,
`[[scenarios]]`, `[[sweeps]]`, models and units. A quantity's type is the unit of a bare number, and so of its default.
"""
_PLAIN_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false", "number": "number"}


class Reference:
    def __init__(self) -> None:
        self.studies, self.definitions = study_schemas()
        self.tables: list[str] = []

    def page(self) -> str:
        lines = [OPENING, "## Studies", ""]
        for study, definition in self.studies.items():
            question = (find_study(study)[1].__doc__ or "").splitlines()[0]
            lines += [f"### Study {study}", "", question, "", *self._keys(self.definitions[definition]), ""]
        lines += ["## Tables", ""]
        # The list grows while it is walked, as tables name further tables.
        for name in self.tables:
            definition = self.definitions[name]
            about = " ".join(definition.get("description", "").split("\n\n")[0].split())
            lines += [f"### {self._title(name)}", "", *([about, ""] if about else []), *self._keys(definition), ""]
        return "\n".join(lines)

    def _keys(self, definition: dict[str, Any]) -> list[str]:
        lines = ["| Key | Type | Default | Meaning |", "|---|---|---|---|"]
        for key, node in definition["properties"].items():
            default = "required" if key in definition.get("required", ()) else _literal(node.get("default"))
            # pydantic leaves out a description that repeats its table's.
            described = node if "description" in node else self.definitions[node["$ref"].rsplit("/", 1)[1]]
            cells = f"`{key}`", self._type(node), default, described["description"]
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
        return lines

    def _type(self, node: dict[str, Any]) -> str:
        if "unit" in node:
            return node["unit"].replace("*", "·") or "number"
        if "$ref" in node:
            return self._link(node["$ref"].rsplit("/", 1)[1])
        if choices := node.get("enum") or ([node["const"]] if "const" in node else None):
            return ", ".join(map(_literal, choices))
        if forms := node.get("anyOf") or node.get("oneOf"):
            kinds = " or ".join(dict.fromkeys(self._type(form) for form in forms if form.get("type") != "null"))
            return kinds.replace("number or text or list of number or text", "quantity, or list of them")
        if node.get("type") == "array":
            return "list of " + self._type(node.get("items") or node["prefixItems"][0])
        if node.get("type") == "object":
            values = node.get("additionalProperties") or next(iter(node.get("patternProperties", {}).values()), None)
            return f"names, each with {self._type(values)}" if isinstance(values, dict) else "table"
        return "path" if node.get("format") == "path" else _PLAIN_TYPES.get(node.get("type", ""), "any")

    def _link(self, name: str) -> str:
        # A generic table, such as a random variable, is listed once whatever the unit of its values.
        name = next((other for other in self.tables if self._title(other) == self._title(name)), name)
        if name not in self.tables:
            self.tables.append(name)
        return f"[{self._title(name)}](#{self._title(name).lower().replace(' ', '-')})"

    def _title(self, name: str) -> str:
        def words(name: str) -> str:
            title = self.definitions[name]["title"].split("[")[0].removesuffix("Table")
            return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", title).capitalize()

        namesakes = [other for other in self.definitions if words(other) == words(name)]
        forms = list(dict.fromkeys(tuple(self.definitions[other]["properties"]) for other in namesakes))
        number = forms.index(tuple(self.definitions[name]["properties"])) + 1
        return words(name) + (f" {number}" if number > 1 else "")


def _literal(value: Any) -> str:
    return "" if value is None or isinstance(value, dict) else f"`{json.dumps(value, ensure_ascii=False)}`"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(Reference().page(), "utf-8")
