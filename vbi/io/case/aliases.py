"""Each idea has one key. Its earlier spellings still work, and are listed here alone."""

from collections.abc import Mapping
from typing import Any

from vbi.errors import InputError
from vbi.io.case.merging import Keys, Origin, key_parts

ALIASES = {
    "design_life": "target.life",
    "years": "target.life",
    "target_beta": "target.beta",
    "fatigue.tendons": "reinforcement.tendons",
    "fatigue.bars": "reinforcement.bars",
    "fatigue.stirrups": "reinforcement.stirrups",
    "dead": "permanent.moment",
}


def renamed(key: str, names: Mapping[str, str] = ALIASES) -> str:
    """A key, or one below it, under its other name."""
    for old, new in names.items():
        if f"{key}.".startswith((f"{old}.", f"{old}[")):
            return new + key.removeprefix(old)
    return key


def respell(case: Keys) -> dict[str, str]:
    """Move the values of a case or a scenario to their present keys. Returns what the user wrote, by present key."""
    written = {}
    for old, new in ALIASES.items():
        if (found := _taken(case, key_parts(old))) is None:
            continue
        *tables, name = new.split(".")
        table = case
        for part in tables:
            if not isinstance(table.get(part), Keys):
                table.put(part, table.get(part, Keys()), found[1])
            table = table[part]
        if not isinstance(table, Keys) or name in table:
            raise InputError(f"this is another name for {new}", f"Keep {new} alone", key=old, file=found[1])
        table.put(name, *found)
        written[new] = old
    return written


def _taken(table: Keys, parts: list[str | int]) -> tuple[Any, Origin] | None:
    """Remove a value, and any empty table on the way to it, since all of that table's keys may have moved."""
    name, *rest = parts
    if not isinstance(table, Keys) or not isinstance(name, str) or name not in table:
        return None
    found = _taken(table[name], rest) if rest else (table[name], table.origins[name])
    if not rest or table[name] == {}:
        del table[name]
    return found
