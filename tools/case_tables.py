"""The tables of a case file, gathered from the schema: each once, with the paths at which it may stand."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from vbi.case_schema import study_schemas

Node = dict[str, Any]


@dataclass(eq=False)
class Table:
    """`forms` are its definitions in the schema, which differ at most in their units."""

    forms: list[Node]
    studies: set[str] = field(default_factory=set)
    paths: list[str] = field(default_factory=list)
    """As a case file heads it, such as `[[bridge.segments]]`, with the most used first."""

    @property
    def name(self) -> str:
        return self.forms[0]["title"].split("[")[0]

    @property
    def keys(self) -> dict[str, Node]:
        return self.forms[0]["properties"]

    @property
    def required(self) -> list[str]:
        return self.forms[0].get("required", [])

    @property
    def about(self) -> str:
        return " ".join(self.forms[0].get("description", "").split("\n\n")[0].split())

    def dotted(self, key: str) -> str:
        """One of its keys, from the top of the case."""
        return f"{self.paths[0].strip('[]')}.{key}" if self.paths else key


class CaseTables:
    def __init__(self) -> None:
        names, self._definitions = study_schemas()
        self._tables: dict[tuple[str, ...], Table] = {}
        self.studies = {study: self._table(name) for study, name in names.items()}
        for study, table in self.studies.items():
            self._mark(table, study)
        self.tables = self._place()

    def below(self, node: Node) -> Iterator[tuple[Table, str]]:
        """The tables that a key may hold, each as "one", a "list" of them, or "named" ones."""
        if "$ref" in node:
            name = node["$ref"].rsplit("/", 1)[1]
            if "properties" in self._definitions[name]:
                yield self._table(name), "one"
        for form in node.get("anyOf") or node.get("oneOf") or ():
            yield from self.below(form)
        for how, inner in (("list", node.get("items")), ("named", named_values(node))):
            if inner:
                yield from ((table, how) for table, _ in self.below(inner))

    def description(self, node: Node) -> str:
        # pydantic leaves out a description that repeats its table's.
        return node["description"] if "description" in node else next(self.below(node))[0].about

    def _table(self, name: str) -> Table:
        form = self._definitions[name]
        keys = (wording(key, node) for key, node in form["properties"].items())
        table = self._tables.setdefault((form["title"].split("[")[0], *keys), Table([]))
        if not any(form is other for other in table.forms):
            table.forms.append(form)
        return table

    def _mark(self, table: Table, study: str) -> None:
        if study not in table.studies:
            table.studies.add(study)
            for form in list(table.forms):
                for node in form["properties"].values():
                    for inner, _ in self.below(node):
                        self._mark(inner, study)

    def _place(self) -> list[Table]:
        """Give each table its paths, the shallow ones first. A table's own tables go by its first path."""
        placed: dict[Table, None] = {}
        parents = list(self.studies.values())
        while parents:
            found: Counter[tuple[Table, str]] = Counter()
            for parent in parents:
                for key, node in parent.keys.items():
                    for table, how in self.below(node):
                        found[table, path_of(parent.dotted(key), how)] += len(parent.studies)
            for (table, path), _ in found.most_common():
                table.paths.append(path)
            parents = list(dict.fromkeys(table for table, _ in found if table not in placed))
            placed |= dict.fromkeys(parents)
        return list(placed)


def wording(key: str, node: Node) -> str:
    """Two tables have a key in common if this is equal."""
    return repr((key, node.get("description"), node.get("default"), node.get("enum"), node.get("const")))


def path_of(dotted: str, how: str) -> str:
    return {"one": f"[{dotted}]", "list": f"[[{dotted}]]", "named": f"[{dotted}.NAME]"}[how]


def named_values(node: Node) -> Node | None:
    """What a table of freely chosen names holds under each."""
    values = node.get("additionalProperties") or next(iter(node.get("patternProperties", {}).values()), None)
    return values if isinstance(values, dict) else None
