"""A sheet of SVG with a draftsman's few marks. Points are in pixels, with y down."""

import math
from html import escape

Point = tuple[float, float]

INK, GRAY, BLUE, ORANGE = "#1a1a1a", "#707070", "#0061a0", "#c44f00"
CONCRETE, STEEL, ASPHALT, PALE = "#e3e5e8", "#5b7083", "#3c3f44", "#e6f0f8"
DASHED, CENTER_LINE = "5 4", "14 4 2 4"


class Sheet:
    def __init__(self, width: int, height: int, title: str) -> None:
        self.parts = [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" '
            'font-family="Helvetica, Arial, sans-serif" font-size="15" stroke-linejoin="round">',
            f'<title>{escape(title)}</title><rect width="{width}" height="{height}" fill="#fff"/>',
        ]

    def svg(self) -> str:
        return "\n".join([*self.parts, "</svg>\n"])

    def line(self, *points: Point, color: str = INK, width: float = 1, dashes: str = "") -> None:
        dashed = f' stroke-dasharray="{dashes}"' if dashes else ""
        self.parts.append(
            f'<polyline points="{_path(points)}" fill="none" stroke="{color}" stroke-width="{width}"{dashed}/>'
        )

    def shape(self, *points: Point, fill: str, edge: str = INK) -> None:
        self.parts.append(f'<polygon points="{_path(points)}" fill="{fill}" stroke="{edge}"/>')

    def box(self, left: float, top: float, right: float, bottom: float, fill: str, edge: str = INK) -> None:
        self.shape((left, top), (right, top), (right, bottom), (left, bottom), fill=fill, edge=edge)

    def circle(self, x: float, y: float, radius: float, fill: str = "#fff", edge: str = INK) -> None:
        self.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}" stroke="{edge}"/>')

    def text(self, x: float, y: float, words: str, anchor: str = "start", color: str = INK, bold: bool = False) -> None:
        """Words between backticks are a case's keys. A newline starts a line below."""
        style = f'text-anchor="{anchor}" fill="{color}"' + (' font-weight="bold"' if bold else "")
        key = f'<tspan font-family="Menlo, Consolas, monospace" font-size="14" fill="{BLUE}">'
        for row, line in enumerate(words.split("\n")):
            pieces = enumerate(escape(line, quote=False).split("`"))
            marked = "".join(f"{key}{piece}</tspan>" if index % 2 else piece for index, piece in pieces)
            self.parts.append(f'<text x="{x:.1f}" y="{y + 5 + 18 * row:.1f}" {style}>{marked}</text>')

    def head(self, tail: Point, tip: Point, color: str, size: float = 9) -> None:
        angle = math.atan2(tail[1] - tip[1], tail[0] - tip[0])
        barbs = [(tip[0] + size * math.cos(angle + a), tip[1] + size * math.sin(angle + a)) for a in (-0.3, 0.3)]
        self.shape(tip, *barbs, fill=color, edge=color)

    def arrow(self, *points: Point, color: str = INK, width: float = 1.6) -> None:
        self.line(*points, color=color, width=width)
        self.head(points[-2], points[-1], color)

    def dimension(self, start: Point, end: Point) -> None:
        self.line(start, end, color=BLUE)
        for x, y in (start, end):
            self.line((x - 3.5, y + 3.5), (x + 3.5, y - 3.5), color=BLUE, width=1.6)

    def witness(self, *points: Point) -> None:
        self.line(*points, color=BLUE, width=0.6)

    def leader(self, *points: Point, words: str) -> None:
        """From a dot on the part to its label, which runs on the way that the last stretch points."""
        self.witness(*points)
        self.circle(*points[0], 2, BLUE, "#fff")
        (x, y), rightward = points[-1], points[-1][0] >= points[-2][0]
        self.text(x + (5 if rightward else -5), y, words, "start" if rightward else "end")

    def bearing(self, x: float, y: float) -> None:
        self.shape((x, y), (x - 9, y + 15), (x + 9, y + 15), fill="#fff")

    def spring_and_damper(self, x: float, top: float, bottom: float) -> None:
        upper, lower, middle = top + 7, bottom - 7, (top + bottom) / 2
        coils = [(x - 10 + (6 if turn % 2 else -6), upper + 5 + (lower - upper - 10) * turn / 5) for turn in range(6)]
        self.line((x, top), (x, upper))
        self.line((x, lower), (x, bottom))
        self.line((x + 11, middle), (x + 11, upper), (x - 10, upper), (x - 10, upper + 3), *coils,
                  (x - 10, lower - 3), (x - 10, lower), (x + 11, lower), (x + 11, middle + 6), width=1.2)  # fmt: skip
        self.line((x + 5, middle - 6), (x + 5, middle + 6), (x + 17, middle + 6), (x + 17, middle - 6), width=1.2)
        self.line((x + 7, middle), (x + 15, middle), width=2)

    def center_of_mass(self, x: float, y: float) -> None:
        self.circle(x, y, 8)
        for side in (-1, 1):
            self.shape((x, y), *arc(x, y, 8, 90 * side, 90 * side + 90, 5), fill=INK, edge="none")


def arc(x: float, y: float, radius: float, start: float, end: float, count: int = 16) -> list[Point]:
    """Angles are in degrees, counterclockwise from the right."""
    angles = [math.radians(start + (end - start) * step / (count - 1)) for step in range(count)]
    return [(x + radius * math.cos(angle), y - radius * math.sin(angle)) for angle in angles]


def _path(points: tuple[Point, ...]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
