"""A hook for MkDocs: a link to a file of the project, outside docs/, leads to a page that shows the file.

Where the link's text is a name in backticks, it leads to the line that defines the name, which must exist.
"""

import ast
import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

from mkdocs.plugins import get_plugin_logger
from mkdocs.structure.files import File, Files, InclusionLevel
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer, TextLexer, TOMLLexer

# A warning fails a strict build, and lets it go on to name every other broken link.
log = get_plugin_logger("source_links")
ROOT = Path(__file__).parents[2]
_LINK = re.compile(r"(?<!!)\[([^\[\]]+)\]\((\.\./[^)#\s]+)\)")
_NAME = re.compile(r"`([A-Za-z_][\w.]*)(?:\(\))?`")
_LEXERS = {".py": PythonLexer, ".toml": TOMLLexer}
_FRONT = "---\nsearch:\n  exclude: true\nhide: [navigation, toc]\nsource_file: {0}\n---\n# `{0}`\n"


def on_files(files: Files, config: Any) -> Files:
    pages = files.documentation_pages()
    paths = {_outside(page.src_uri, link[2]) for page in pages for link in _LINK.finditer(page.content_string)}
    for path in sorted(path for path in paths if path and (ROOT / path).is_file()):
        hidden = InclusionLevel.NOT_IN_NAV
        files.append(File.generated(config, f"source/{path}.md", content=_FRONT.format(path), inclusion=hidden))
    return files


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    here = page.file.src_uri

    def redirect(link: re.Match[str]) -> str:
        path = _outside(here, link[2])
        if path is None:
            return link[0]
        if not (ROOT / path).is_file():
            log.warning(f"{here}: there is no file {path}")
            return link[1]
        target = posixpath.relpath(f"source/{path}.md", posixpath.dirname(here))
        name = _NAME.fullmatch(link[1])
        if name and path.endswith(".py") and not name[1].endswith(".py"):
            if name[1] not in (lines := definitions((ROOT / path).read_text("utf-8"))):
                log.warning(f"{here}: {path} does not define {name[1]}")
                return link[1]
            target += f"#line-{lines[name[1]]}"
        return f"[{link[1]}]({target})"

    return _LINK.sub(redirect, markdown)


def on_page_content(content: str, page: Any, **_: Any) -> str:
    if "source_file" not in page.meta:
        return content
    file = ROOT / page.meta["source_file"]
    text = file.read_text("utf-8")
    page.present_anchor_ids |= {f"line-{number + 1}" for number in range(len(text.splitlines()))}
    formatter = HtmlFormatter(cssclass="highlight source", linespans="line", wrapcode=True)
    return content + highlight(text, _LEXERS.get(file.suffix, TextLexer)(stripnl=False), formatter)


@lru_cache
def definitions(source: str) -> dict[str, int]:
    """The line of each function, class and constant. A method goes by `Class.method`, and by its own name."""

    def walk(body: list[ast.stmt], prefix: str) -> Iterator[tuple[str, int]]:
        for node in body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                yield prefix + node.name, node.lineno
            if isinstance(node, ast.ClassDef):
                yield from walk(node.body, f"{prefix}{node.name}.")
            elif isinstance(node, ast.Assign | ast.AnnAssign):
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    names = [each.id for each in ast.walk(target) if isinstance(each, ast.Name)]
                    yield from ((prefix + name, node.lineno) for name in names)

    lines = dict(walk(ast.parse(source).body, ""))
    return {name.rpartition(".")[2]: line for name, line in reversed(lines.items())} | lines


def _outside(page: str, link: str) -> str | None:
    """A link's path from the project's root, if it leaves docs/."""
    path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page), link))
    return None if path.startswith("docs/") else path
