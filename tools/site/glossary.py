"""A hook for MkDocs: an abbreviation that the glossary spells out shows its meaning under the pointer."""

import re
from typing import Any

_ENTRY = re.compile(r"^\| ([^|(]+) \((\w+)\) \|", re.MULTILINE)


def on_page_markdown(markdown: str, page: Any, files: Any, **_: Any) -> str:
    glossary = files.get_file_from_path("glossary.md")
    if page.file is glossary:
        return markdown
    used = ((meaning, short) for meaning, short in _ENTRY.findall(glossary.content_string) if short in markdown)
    return "\n\n".join([markdown, *(f"*[{short}]: {meaning}" for meaning, short in used)])
