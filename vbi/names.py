"""Users' words as file names that are safe on every system and stay inside their folder."""

import re
import unicodedata

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)")


def slug(text: str) -> str:
    """Lower-case ASCII letters, digits and hyphens, and never empty."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    words = re.sub(r"[^a-z0-9]+", "-", letters)[:60].strip("-") or "unnamed"
    return f"{words}-1" if _RESERVED_ON_WINDOWS.fullmatch(words) else words


def file_name(name: str) -> str:
    """The slug of `name`, keeping its suffix."""
    suffix = re.search(r"(\.[a-z0-9]{1,5})?(\.gz)?$", name)
    assert suffix is not None  # the pattern also matches the empty end
    return slug(name[: suffix.start()]) + suffix[0]
