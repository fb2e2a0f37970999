"""The files that a reader of the tutorials writes, taken from the pages themselves."""

import re
from collections import defaultdict
from pathlib import Path

PAGES = Path(__file__).parents[2] / "docs/tutorials"


def write_files(folder: Path) -> list[Path]:
    """A block that is fenced as `toml title="NAME"` belongs to the file NAME, after any earlier ones."""
    parts = defaultdict(list)
    for page in sorted(PAGES.glob("*.md")):
        for name, text in re.findall(r'^```toml title="([\w.-]+)"\n(.*?)^```', page.read_text("utf-8"), re.S | re.M):
            parts[folder / name].append(text)
    for path, texts in parts.items():
        path.write_text("\n".join(texts), "utf-8")
    return list(parts)
