"""Numbers as people write them: 1234.5, 1234,5, 1,234.5, 1.234,5 and 1 234,5."""

import math
import re

from vbi.errors import InputError

_EXPONENT = r"(?:[eEdD][-+]?[0-9]{1,3})?"
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’_\u00a0\u202f][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, group in ((".", ","), (",", "."))
}


def with_mark(text: str, mark: str) -> float | None:
    """The value of `text` if `mark` is the decimal mark, or None if it then is no finite number."""
    text = text.replace("−", "-")
    if not _PATTERNS[mark].fullmatch(text):
        return None
    value = float(re.sub(rf"[^-+0-9e{mark}]", "", text.lower().replace("d", "e")).replace(mark, "."))
    return value if math.isfinite(value) else None


def read_number(text: str) -> float:
    """A number typed in a case file. A point is a decimal point, as in TOML; a comma must leave no doubt."""
    with_point, with_comma = with_mark(text, "."), with_mark(text, ",")
    if "," in text and None not in (with_point, with_comma):
        raise InputError(
            f"{text} can be read in two ways",
            f"Write {text.replace(',', '')} if the comma parts the thousands, or {text.replace(',', '.')} if it is "
            "the decimal mark",
        )
    value = with_comma if with_point is None else with_point
    if value is None:
        raise InputError(f"{text} is not a finite number", "Write it as 1234.5 or 1.2345e3")
    return value
