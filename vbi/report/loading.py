"""A quicker import of matplotlib, for a command, in which nobody reads its help."""

from importlib import import_module

from matplotlib.artist import ArtistInspector


def load_without_help() -> None:
    """matplotlib spends a third of its import on tables of properties for its docstrings. This leaves them empty."""
    aliases, setters = ArtistInspector.get_aliases, ArtistInspector.get_setters
    ArtistInspector.get_aliases, ArtistInspector.get_setters = lambda _: {}, lambda _: []  # type: ignore[method-assign, assignment]
    try:
        import_module("matplotlib.figure")
    finally:
        ArtistInspector.get_aliases, ArtistInspector.get_setters = aliases, setters  # type: ignore[method-assign]
