"""Draw the manual's figures into docs/images, from real runs."""

import argparse
import io
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from PIL import Image

import vbi
from tools.figures.charts import GALLERY, TUTORIALS, Choice
from tools.figures.conventions import DRAWINGS
from tools.figures.deflected_deck import deflected_deck
from tools.figures.notebook import PAGE, executed, page_of
from tools.figures.tutorials import write_files
from vbi.results.store import save_result

IMAGES = Path(__file__).parents[2] / "docs/images"


def save(figure: Figure | bytes, name: str) -> None:
    """With a palette, a PNG image is about a third of the size."""
    drawn = io.BytesIO(figure if isinstance(figure, bytes) else b"")
    if isinstance(figure, Figure):
        figure.savefig(drawn, format="png")
    path = IMAGES / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    Image.open(drawn).convert("RGB").quantize(256).save(path, optimize=True)


def draw_charts(case: str | Path, figures: Mapping[str, Choice], stored: Path) -> None:
    if not stored.exists():
        save_result(vbi.run(case), stored)
    result = vbi.load(stored)
    for name, choice in figures.items():
        save(choice.figure(result), name)


def draw_sheet(name: str) -> None:
    (IMAGES / f"{name}.svg").write_text(DRAWINGS[name]().svg(), "utf-8")


def write_notebook_page() -> None:
    page, images = page_of(executed())
    PAGE.write_text(page, "utf-8")
    for name, image in images.items():
        save(image, name)


def jobs(folder: Path) -> dict[str, Callable[[], None]]:
    found: dict[str, Callable[[], None]] = {name: partial(draw_sheet, name) for name in DRAWINGS}
    found["deflected-deck"] = lambda: save(deflected_deck(), "deflected-deck")
    found["notebook"] = write_notebook_page
    for case, choice in GALLERY.items():
        found[case] = partial(draw_charts, case, {f"gallery/{case}": choice}, folder / f"{case}.h5")
    for case, choices in TUTORIALS.items():
        figures = {f"tutorials/{name}": choice for name, choice in choices.items()}
        found[f"{case}.toml"] = partial(draw_charts, folder / f"{case}.toml", figures, folder / f"{case}.toml.h5")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.figures", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"all of these if none is given: {', '.join(jobs(Path()))}")
    parser.add_argument("--keep", type=Path, help="a folder for the runs' results; a case found there is not run again")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        known = jobs(folder)
        if unknown := [name for name in options.names if name not in known]:
            parser.error(f"there is no figure {unknown[0]}. Choose from {', '.join(known)}")
        folder.mkdir(parents=True, exist_ok=True)
        write_files(folder)
        for name in options.names or known:
            print(name, flush=True)
            known[name]()


main()
