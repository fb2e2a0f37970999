"""Write the manual's case reference from the schema. Usage: python tools/case_reference.py docs/case-reference.md

That page is the way in. Beside it, keys/ gets a page for each study, and one for each subject that studies share.
"""

import json
import re
import sys
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from case_tables import CaseTables, Node, Table, named_values, path_of, wording
from markdown.extensions.toc import slugify

from vbi.io.case.loading import MODEL_KEYS, shipped_cases
from vbi.io.case.sweeps import SweepTable
from vbi.io.schema.tables import TableOptions
from vbi.studies import find_study
from vbi.units import conversion

FIRST_STUDIES = ("maintenance", "impact", "crossing", "modes", "road", "envelope", "traffic", "signal", "reliability")
# Each page of shared tables, with its title and the keys of a case under which its tables stand.
SUBJECTS = {
    "bridges": ("Bridges", ("bridge",)),
    "outputs": ("Outputs", ("outputs",)),
    "vehicles": ("Vehicles", ("vehicle",)),
    "roads": ("Roads", ("road",)),
    "site-traffic": ("A site's traffic", ("traffic", "fleet", "classes")),
    "details": ("Fatigue details", ("fatigue",)),
    "design-loads": ("Design loads", ("design_load",)),
    "concrete": ("Concrete girders", ("section", "permanent", "reinforcement", "variables")),
    "random-variables": ("Random variables and reliability", ("method", "target")),
    "settings": ("The solver, the report and table files", ("solver", "report")),
}
# By a table's class, where its path does not settle the page or the heading.
_ANYWHERE = ("RandomVariable", "Component")
PAGES = {**dict.fromkeys(_ANYWHERE, "random-variables"), "MomentTarget": "concrete"}
HEADINGS = {
    "RandomVariable": "A random variable",
    "Component": "A component of a mixture",
    "BearingsTable": "`[bridge.bearings]` of a beam",
    "DeckBearingsTable": "`[bridge.bearings]` of a girder deck",
    "TableOptions": "Keys for reading a table file",
}
# pydantic leaves out the docstring of a generic table.
ABOUT = {
    "RandomVariable": "A distribution, given by its `mean` and its `cov` or `std`, or else by its own parameters.",
    "Component": "One of the distributions that make up a mixture.",
    "Stages": "A permanent effect, by what causes it. A single value in place of this table is the total.",
}
# The keys that most cases set, by the table's class or the study. They follow the required ones, and the rest fold.
USUAL = {
    "maintenance": "bridge outputs vehicle ensemble fatigue pavement target owner existing joint costs",
    "impact": "vehicle vehicles codes road",
    "traffic": "fatigue design_load",
    "concrete-fatigue": "permanent bridge outputs traffic passages target",
    "rebar-fatigue-check": "permanent bridge outputs design_load design_moment traffic traffic_moment",
    "ultimate-bending": "permanent bridge outputs design_load design_moment traffic traffic_moment target",
    "traffic-reliability": "traffic classes bridge output permanent resistance periods codes",
    "BeamTable": "section_modulus roadway material segments",
    "GirderDeckTable": "skew end_diaphragms diaphragms barriers wearing_surface bearings",
    "ImportedTable": "frequencies normalization modal_masses damping units along up spans girders responses",
    "OutputTable": "name effect x girder span fiber",
    "RoadTable": "class iri file offset bumps name",
    "TrafficTable": "file mix days adtt growth filters lanes impact dynamic",
    "WatchedOutput": "name effect x girder",
    "Traffic": "adtt growth lane_fraction file mix",
    "ColumnsTable": "time lane direction speed loads spacings",
    "MixModel": "adtt lanes speed",
    "FleetTable": "sample heaviest air_share friction",
    "Fatigue": "category curve constant slope cutoff threshold",
    "LoadModelTable": "axles vehicles lanes lane_loads pressure dynamic_allowance",
    "ConcreteSection": "flange_width flange_thickness slab bars tendons stirrups",
    "StirrupsTable": "legs yield_strength",
    "RandomVariable": "mean cov std",
    "PavementTable": "surface wear initial_iri",
    "ImpactEnsemble": "roads profiles y approach sweep",
    "ClassEnsemble": "profiles y approach precision",
    "DamageTable": "mean cov file",
    "SignalTable": "channels unit E duration",
}
EVERY_CASE = ("study", "title", "seed", "report")
OPENING = """# Case reference

Choose your study to see which tables its case file takes, and what goes in each. [Case files](case-files.md) explains
the format itself. `make docs` writes these pages from the program's own list of keys.

A table is headed as in the file: `[bridge.deck]` is one table, `[[outputs]]` may be repeated, and `NAME` is a name that
you choose. The unit beside a key is that of a bare number. You may write any unit that fits, as in `"80 km/h"`, and a
ratio as `0.02` or `"2 %"`. A key with no default may be left out, unless it is marked as required.
"""
_LOADER_KEYS = {
    "base": ("text", "A case file or a shipped case to [start from](case-files.md#models-and-bases)."),
    "[[scenarios]]": ("tables", "[Variations](case-files.md#scenarios) of the case. Each has a `name`, and any keys."),
    "[[sweeps]]": ("tables", "Keys that take several values in turn; see [below](#sweeps)."),
}
_PLAIN_TYPES = {"integer": "whole number", "string": "text", "boolean": "true or false", "number": "number"}
_LISTS = {"table": "tables", "any": "list"} | {
    each: f"list of {each}s" for each in ("number", "whole number", "choice")
}
_FAMILIAR_UNITS = {"Pa": ("GPa", "MPa"), "rad": ("deg",), "m/s": ("km/h",)}
_FAMILIAR_UNITS |= {unit: (f"k{unit}",) for unit in ("N", "N/m", "N*s/m")}
_FEW_CHOICES = 3
_FEW_KEYS = 6


class Reference:
    def __init__(self) -> None:
        self.case = CaseTables()
        self.studies = [*FIRST_STUDIES, *(study for study in self.case.studies if study not in FIRST_STUDIES)]
        self.file_keys = Table([TableOptions.model_json_schema()], set(self.studies))
        self.tables = [*self._in_reading_order(), self.file_keys]

    def pages(self) -> dict[str, str]:
        """By their paths in docs/."""
        pages = {"case-reference.md": self._way_in()}
        pages |= {f"keys/{study}.md": self._study_page(study) for study in self.studies}
        pages |= {f"keys/{page}.md": [f"# {title}", *self._sections(page)] for page, (title, _) in SUBJECTS.items()}
        return {path: "\n\n".join(block.strip() for block in blocks if block) + "\n" for path, blocks in pages.items()}

    def _way_in(self) -> list[str]:
        studies = [(f"[`{study}`](keys/{study}.md)", _question(study)) for study in self.studies]
        shared = [
            (f"[{title}](keys/{page}.md)", ", ".join(dict.fromkeys(f"`{path}`" for path in self._top_paths(page))))
            for page, (title, _) in SUBJECTS.items()
        ]
        common = [self._row(self.case.studies["modes"], key, "") for key in EVERY_CASE]
        common += [(f"`{key}`", kind, "", meaning) for key, (kind, meaning) in _LOADER_KEYS.items()]
        sweep = Table([SweepTable.model_json_schema()])
        return [
            OPENING,
            *("## Studies", _grid(("`study`", "Its question"), studies)),
            *("## Tables that studies share", _grid(("Page", "Tables"), shared)),
            *("## Keys of every case", _key_grid(common)),
            *("## `[[sweeps]]`", sweep.about, _key_grid(self._row(sweep, key, "") for key in sweep.keys)),
        ]

    def _study_page(self, study: str) -> list[str]:
        table = self.case.studies[study]
        cases = [name for name, path in shipped_cases().items() if _study_of(path) == study]
        return [
            f"# Keys of `{study}`",
            f"{_question(study)} [The study's page](../studies/{study}.md) explains it, with an example."
            + (f" To start from a working case, run `vbi new` with {_listed(sorted(cases), 'or')}." if cases else ""),
            f'Beside `study = "{study}"` and the [keys of every case](../case-reference.md#keys-of-every-case), '
            "it takes these.",
            *self._keys(
                table, [key for key in table.keys if key not in EVERY_CASE], USUAL.get(study, ""), study, fold=False
            ),
            *self._sections(study),
        ]

    def _sections(self, page: str) -> Iterator[str]:
        tables = [table for table in self.tables if self._page(table) == page]
        if len({self._anchor(table) for table in tables}) < len(tables):
            raise ValueError(f"two tables on the page {page} have one heading: add one to HEADINGS")
        if page in SUBJECTS:
            ranks = {root: rank for rank, root in enumerate(SUBJECTS[page][1])}
            tables.sort(key=lambda table: -1 if table.name in _ANYWHERE else ranks.get(_root(table), len(ranks)))
        for table in tables:
            keys, usual, about = (
                list(table.keys),
                USUAL.get(table.name, ""),
                [table.about or ABOUT[table.name], *self._where(table)],
            )
            if base := self._base(table):
                keys = [key for key in keys if key in usual.split() or not _shares(table, base, key)]
                about.append(self._inheritance(table, base, page, more=bool(keys)))
            yield f"## {self._heading(table)}"
            yield " ".join(about)
            if keys:
                yield from self._keys(table, keys, usual, page, fold=base in (None, self.file_keys))

    def _where(self, table: Table) -> Iterator[str]:
        if table.name in _ANYWHERE:
            yield f"It may stand at {_listed(table.paths, 'or')}."
            return
        if table.paths[1:]:
            yield f"The same keys serve {_listed(table.paths[1:], 'and')}."
        if table.paths and self._page(table) in SUBJECTS and _is_top(table.paths[0]):
            variants = (other for other in self.tables if other.paths[:1] == table.paths[:1])
            studies = table.studies.union(*(other.studies for other in variants if self._base(other) is table))
            takers = ", ".join(f"[`{study}`]({study}.md)" for study in self.studies if study in studies)
            yield "Every study takes it." if len(studies) == len(self.studies) else f"Studies that take it: {takers}."

    def _base(self, table: Table) -> Table | None:
        """A more widely used table that has most of this one's keys, so that they are listed only there."""
        if table.name in ("Component", "Variable"):
            return next(other for other in self.tables if other.name == "RandomVariable")
        wider = [other for other in self.tables if len(other.studies) > len(table.studies)]
        shared = {other: sum(_shares(table, other, key) for key in table.keys) for other in wider}
        fitting = [other for other, count in shared.items() if count >= max(_FEW_KEYS, len(other.keys) - 1)]
        return max(fitting, key=shared.__getitem__, default=None)

    def _inheritance(self, table: Table, base: Table, page: str, more: bool) -> str:
        if base is self.file_keys:
            return f"With a file, it also takes the [keys for reading one]({self._target(base, page)})."
        missing = [key for key in base.keys if key not in table.keys]
        return (
            f"{'Beside those below, it' if more else 'It'} takes all the keys of "
            f"[{self._heading(base).replace('A ', 'a ')}]({self._target(base, page)})"
            + (f" except {_listed(missing, 'and')}." if missing else ".")
        )

    def _keys(self, table: Table, keys: list[str], usual: str, page: str, fold: bool) -> Iterator[str]:
        if unknown := set(usual.split()) - table.keys.keys():
            raise ValueError(f"{table.name} has no keys {unknown}: mend USUAL")
        first = [key for key in _leading(table, usual) if key in keys]
        rest = sorted((key for key in keys if key not in first), key=lambda key: key in ("title", "source"))
        if not (fold and usual and len(rest) > 2):
            first, rest = first + rest, []
        yield _key_grid(self._row(table, key, page) for key in first)
        if rest:
            names = ", ".join(f"<code>{key}</code>" for key in rest)
            yield f"<details markdown>\n<summary>More keys: {names}</summary>"
            yield _key_grid(self._row(table, key, page) for key in rest)
            yield "</details>"

    def _row(self, table: Table, key: str, page: str) -> tuple[str, str, str, str]:
        node = table.keys[key]
        kinds = list(dict.fromkeys(self._kind(form["properties"][key]) for form in table.forms))
        kind = " or ".join(kinds) if len(kinds) < _FEW_CHOICES else "as the variable"
        name, meaning = f"`{key}`", self.case.description(node)
        if len(choices := _choices(node)) > _FEW_CHOICES:
            meaning += f" Choices: {', '.join(map(_literal, choices))}."
        inner = dict(self.case.below(node))
        for first, how in list(inner.items())[:1]:
            if kind != "list":
                name = f"`{path_of(key if table.name in _ANYWHERE else table.dotted(key), how)}`"
            kind += ", name or path" if key in MODEL_KEYS else ""
            if len(inner) > 1:
                links = (f"[{_variety(each) or self._heading(each)}]({self._target(each, page)})" for each in inner)
                meaning += f" See {', '.join(links)}."
                continue
            name = f"[{name}]({self._target(first, page)})"
            # A study may have no use for the usual keys of a shared table that it seldom takes.
            if table is self.case.studies.get(page) and (
                self._page(first) == page or key in _leading(table, USUAL.get(page, ""))
            ):
                meaning += _preview(first)
        return name, kind, "**required**" if key in table.required else _default(node), meaning

    def _kind(self, node: Node) -> str:
        if "unit" in node:
            return _unit(node["unit"])
        if "$ref" in node:
            return "table"
        if forms := node.get("anyOf") or node.get("oneOf"):
            kinds = " or ".join(dict.fromkeys(self._kind(form) for form in forms if form.get("type") != "null"))
            kinds = kinds.replace("number or text or list of number or text", "quantity, or list")
            return re.sub(r"^(.+) or list(?: of|, in) \1s?$", r"\1, or list", kinds).replace(
                "whole number or number", "number"
            )
        if choices := _choices(node) if "items" not in node else None:
            return " or ".join(map(_literal, choices)) if len(choices) <= _FEW_CHOICES else "choice"
        if node.get("type") == "array":
            item = node["items"] if "items" in node else node["prefixItems"][0]
            kind = self._kind(item)
            if kind != "table" and "table" in kind:
                return "list"
            return _LISTS.get(kind, f"list, in {kind}" if "unit" in item else f"list of {kind}")
        if node.get("type") == "object":
            return f"{self._kind(values)} by name" if (values := named_values(node)) else "table"
        return "path" if node.get("format") == "path" else _PLAIN_TYPES.get(node.get("type", ""), "any")

    def _in_reading_order(self) -> list[Table]:
        """Each table is followed by its own, and a study's come in the order of its keys."""
        order: dict[Table, None] = {}

        def visit(table: Table, usual: str) -> None:
            for key in dict.fromkeys([*_leading(table, usual), *table.keys]):
                for inner, how in self.case.below(table.keys[key]):
                    follows = not table.paths or self._page(inner) == self._page(table)
                    if follows and inner not in order and inner.paths[0] == path_of(table.dotted(key), how):
                        order[inner] = None
                        visit(inner, "")

        for study in self.studies:
            visit(self.case.studies[study], USUAL.get(study, ""))
        return list(order | dict.fromkeys(self.case.tables))

    def _page(self, table: Table) -> str:
        if table.name in PAGES:
            return PAGES[table.name]
        if len(table.studies) == 1:
            return next(iter(table.studies))
        return next((page for page, (_, roots) in SUBJECTS.items() if _root(table) in roots), "settings")

    def _top_paths(self, page: str) -> list[str]:
        return [path for table in self.tables if self._page(table) == page for path in table.paths if _is_top(path)]

    def _heading(self, table: Table) -> str:
        if table.name in HEADINGS:
            return HEADINGS[table.name]
        variety = _variety(table)
        return f"`{table.paths[0]}`" + (
            f" of {'type' if 'type' in table.keys else 'shape'} {variety}" if variety else ""
        )

    def _anchor(self, table: Table) -> str:
        return slugify(self._heading(table), "-")

    def _target(self, table: Table, page: str) -> str:
        home = self._page(table)
        return ("" if home == page else f"{home}.md" if page else f"keys/{home}.md") + f"#{self._anchor(table)}"


def _root(table: Table) -> str:
    return table.dotted("").split(".")[0]


def _is_top(path: str) -> bool:
    return "." not in path.removesuffix(".NAME]")


def _variety(table: Table) -> str:
    """The value of `type` or `shape` that chooses this table."""
    return next((node["const"] for key, node in table.keys.items() if key in ("type", "shape") and "const" in node), "")


def _leading(table: Table, usual: str) -> list[str]:
    """The required keys, and then the usual ones."""
    return list(
        dict.fromkeys(
            [*(key for key in ("type", "shape", "name") if key in table.required), *table.required, *usual.split()]
        )
    )


def _preview(table: Table) -> str:
    few = (
        " ".join(key for key in table.keys if key not in ("title", "source"))
        if len(table.keys) <= _FEW_KEYS + 1
        else ""
    )
    keys = _leading(table, USUAL.get(table.name, few))
    return (
        f" {'Keys' if len(keys) == len(few.split()) else 'Usual keys'}: {', '.join(f'`{key}`' for key in keys)}."
        if keys
        else ""
    )


def _shares(table: Table, other: Table, key: str) -> bool:
    return key in other.keys and wording(key, table.keys[key]) == wording(key, other.keys[key])


def _question(study: str) -> str:
    return (find_study(study)[1].__doc__ or "").splitlines()[0]


def _study_of(case: Path) -> str | None:
    return tomllib.loads(case.read_text("utf-8")).get("study")


def _choices(node: Node) -> list[Any]:
    inner = [*node.get("anyOf", ()), *([node["items"]] if "items" in node else [])]
    own = node.get("enum") or ([node["const"]] if "const" in node else [])
    return [*own, *(choice for form in inner for choice in _choices(form))]


def _unit(unit: str) -> str:
    return unit.replace("*", "·").replace("^2", "²").replace("^3", "³").replace("^4", "⁴") or "number"


def _default(node: Node) -> str:
    """As it could be typed, in a unit that an engineer would choose."""
    value = node.get("default")
    if value is None or value in ([], "") or isinstance(value, dict):
        return ""
    if isinstance(value, list):
        item = node.get("items") or node.get("prefixItems", [{}])[0]
        return _literal([_in_familiar_unit(each, item) for each in value])
    return _literal(_in_familiar_unit(value, node))


def _in_familiar_unit(value: Any, node: Node) -> Any:
    for unit in _FAMILIAR_UNITS.get(node.get("unit", ""), ()) if isinstance(value, float) else ():
        if (number := value * conversion(node["unit"], unit)) >= 1:
            return f"{number:.7g} {unit}"
    return value


def _literal(value: Any) -> str:
    return "`" + re.sub(r"(?<=\d)\.0\b", "", json.dumps(value, ensure_ascii=False)) + "`"


def _listed(names: list[str], last: str) -> str:
    marked = [f"`{name}`" for name in names]
    return f" {last} ".join(filter(None, (", ".join(marked[:-1]), marked[-1])))


def _grid(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headings, ("---",) * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace('`"|"`', '<code>"&#124;"</code>') for cell in line) + " |" for line in lines
    )


def _key_grid(rows: Iterable[tuple[str, ...]]) -> str:
    return f'<div class="keys" markdown>\n\n{_grid(("Key", "Unit or type", "Default", "Meaning"), rows)}\n\n</div>'


if __name__ == "__main__":
    docs = Path(sys.argv[1]).parent
    for stale in docs.glob("keys/*.md"):
        stale.unlink()
    (docs / "keys").mkdir(exist_ok=True)
    for path, text in Reference().pages().items():
        (docs / path).write_text(text, "utf-8")
