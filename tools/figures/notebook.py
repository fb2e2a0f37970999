"""Run the manual's notebook, and write it out as a page with its outputs."""

import base64
import re
from pathlib import Path

import nbclient
import nbformat
from nbformat import NotebookNode

NOTEBOOK = Path(__file__).parents[2] / "docs/tutorials/joint-step.ipynb"
PAGE = NOTEBOOK.with_name("notebook.md")


def executed() -> NotebookNode:
    return nbclient.execute(nbformat.read(NOTEBOOK, as_version=4), timeout=600)


def page_of(notebook: NotebookNode) -> tuple[str, dict[str, bytes]]:
    """The page's Markdown, and its PNG images by their names under docs/images."""
    title, opening = notebook.cells[0].source.split("\n\n", 1)
    parts = [f"<!-- `make docs` writes this page from {NOTEBOOK.name}. -->", title]
    parts += [f"[Download this notebook]({NOTEBOOK.name}) to run it yourself.", opening]
    images = {}
    for cell in notebook.cells[1:]:
        # The cells build on each other. `py` keeps the manual's tests from running each as a script of its own.
        parts.append(f"```py\n{cell.source}\n```" if cell.cell_type == "code" else cell.source)
        for shown in (output.data for output in cell.get("outputs", ()) if "data" in output):
            if "image/png" in shown:
                name = f"tutorials/notebook-{len(images) + 1}"
                images[name] = base64.b64decode(shown["image/png"])
                parts.append(f"![The figure that the cell above draws](../images/{name}.png)")
            elif "text/html" in shown:
                parts.append(_markdown_table(shown["text/html"]))
            else:
                parts.append(f"```text\n{shown['text/plain']}\n```")
    return "\n\n".join(parts) + "\n", images


def _markdown_table(frame: str) -> str:
    """A data frame's HTML, without its index."""
    head, *body = (re.findall(r"<t[hd]>(.*?)</t[hd]>", row)[1:] for row in frame.split("<tr")[1:])
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *body))
