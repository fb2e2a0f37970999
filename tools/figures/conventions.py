"""The drawings of the axes, a deck and a truck, in the proportions of shipped models."""

import math

import numpy as np

import vbi
from tools.figures.sheet import (
    ASPHALT,
    BLUE,
    CENTER_LINE,
    CONCRETE,
    DASHED,
    GRAY,
    INK,
    ORANGE,
    PALE,
    STEEL,
    Point,
    Sheet,
    arc,
)
from vbi.structure import Deck, Section


def axes() -> Sheet:
    sheet = Sheet(760, 770, "Axes and signs")
    _plan(sheet)
    _elevation(sheet)
    _slice(sheet)
    return sheet


def _plan(sheet: Sheet) -> None:
    bridge, truck = vbi.load_model("steel-girders", skew="20 deg"), vbi.load_model("dump-truck")
    span, (right, left) = bridge.length, bridge.edges

    def at(x: float, y: float) -> Point:
        return 215 + 18 * x, 200 - 18 * y

    def on_deck(along: float, y: float) -> Point:
        return at(bridge.extent(y)[0] + along, y)

    sheet.text(10, 18, "Plan", bold=True)
    sheet.shape(on_deck(0, right), on_deck(span, right), on_deck(span, left), on_deck(0, left), fill=CONCRETE)
    sheet.line(at(-11, 0), at(0, 0), color=GRAY, dashes=CENTER_LINE)
    sheet.arrow(at(0, 0), at(28.5, 0))
    sheet.arrow(at(0, 0), at(0, 9.3))
    sheet.text(*at(28.9, 0), "x", bold=True)
    sheet.text(*at(0.5, 9.3), "y, to the left when facing +x")
    for number, y in enumerate(bridge.deck.girders.positions, 1):
        sheet.line(on_deck(0, y), on_deck(span, y), color=STEEL, width=3)
        for along in (0, span):
            sheet.circle(*on_deck(along, y), 4)
        sheet.circle(*on_deck(16, y), 11)
        sheet.text(*on_deck(16, y), str(number), "middle")
    x, y = on_deck(15.7, bridge.deck.girders.positions[0] + 0.1)
    sheet.text(x - 8, y - 12, "`girder = 1`", "end")
    sheet.circle(*at(0, 0), 4, INK)

    turn = 90 - math.degrees(bridge.skew)
    sheet.witness(on_deck(0, left), on_deck(0, 7.4))
    sheet.arrow(*arc(*at(0, 0), 124, 90, turn), color=BLUE, width=1)
    sheet.text(*at(-0.4, 6.9), "`skew`, positive as drawn", "end")

    girder = bridge.deck.girders.positions[3]
    sheet.circle(*on_deck(12, girder), 5, ORANGE, ORANGE)
    sheet.dimension(on_deck(0, girder + 0.7), on_deck(12, girder + 0.7))
    sheet.text(*on_deck(6, girder + 1.45), "an output's `x`", "middle")
    for along in (0, span):
        sheet.witness(on_deck(along, right), on_deck(along, -7.6))
    sheet.dimension(on_deck(0, -7.3), on_deck(span, -7.3))
    sheet.text(*on_deck(span / 2, -6.7), "`spans`", "middle")

    for start, y, way in ((-3.6, -2.2, 1), (23.4, 2.2, -1)):
        nose, tail = start + way * 0.7, start - way * (truck.wheel_x.max() + 0.7)
        sheet.box(*at(nose, y + 1.25), *at(tail, y - 1.25), PALE)
        for back, aside in zip(truck.wheel_x, truck.wheel_y, strict=True):
            x = start - way * back
            sheet.box(*at(x - 0.42, y + aside + 0.15), *at(x + 0.42, y + aside - 0.15), INK)
        sheet.arrow(at(start - way * 3.6, y), at(start - way * 0.8, y), color=ORANGE)
    sheet.text(*at(-6.5, -4.3), '`direction =`\n`"forward"`', "middle")
    sheet.text(*at(26.6, 4.3), '`"backward"`', "middle")
    sheet.witness(at(-3.6, -1), at(-3.6, 1.5))
    sheet.dimension(at(-3.6, 1.2), at(0, 1.2))
    sheet.text(*at(-4, 1.2), "`start`, here < 0", "end")
    sheet.witness(at(-11, -2.2), at(-10.1, -2.2))
    sheet.dimension(at(-10.7, 0), at(-10.7, -2.2))
    sheet.text(*at(-11.05, -1.1), "`y`", "end")


def _elevation(sheet: Sheet) -> None:
    first, last, level = 215, 575, 470
    along = np.linspace(0, 1, 31)
    sheet.text(10, 382, "Elevation", bold=True)
    sheet.text(105, 382, "Each orange arrow points the positive way.", color=GRAY)
    sheet.line((20, level), (last, level), color=GRAY, dashes=DASHED)
    sheet.line(*zip(20 + 195 * along, level + 15 * np.sin(3 * np.pi * along) * np.sin(np.pi * along), strict=True))
    sheet.arrow((117, level), (117, level - 42), color=ORANGE)
    sheet.text(117, level - 55, "road elevation", "middle")
    sheet.line(*zip(first + 360 * along, level + 42 * np.sin(np.pi * along), strict=True), color=STEEL, width=5)
    sheet.arrow((last, level), (728, level))
    sheet.text(735, level, "x", bold=True)
    for x in (first, last):
        sheet.bearing(x, level + 2)
        sheet.arrow((x, level + 62), (x, level + 21), color=ORANGE)
        sheet.text(x, level + 75, "`reaction`", "middle")
    sheet.arrow((395, level), (395, level + 38), color=ORANGE)
    sheet.text(395, level + 60, "`deflection`", "middle")
    sheet.text(395, level + 78, "`acceleration`", "middle")
    sheet.circle(500, level + 7, 15, ASPHALT)
    sheet.circle(500, level + 7, 6)
    sheet.arrow((500, level - 44), (500, level - 11), color=ORANGE)
    sheet.text(500, level - 55, "tire force, in compression", "middle")


def _slice(sheet: Sheet) -> None:
    left, right, top, bottom = 320, 470, 630, 720
    middle = (top + bottom) / 2
    sheet.text(10, 596, "A slice of a girder", bold=True)
    sheet.box(left, top, right, bottom, CONCRETE)
    sheet.arrow((left - 14, bottom - 8), (left - 14, top + 8), color=ORANGE)
    sheet.arrow((right + 14, top + 8), (right + 14, bottom - 8), color=ORANGE)
    sheet.arrow(*arc(left, middle, 62, 220, 140), color=ORANGE)
    sheet.arrow(*arc(right, middle, 62, -40, 40), color=ORANGE)
    sheet.text(left - 72, middle, "`moment`, sagging", "end")
    sheet.leader(
        (right + 14, top + 14), (right + 30, top - 18), (right + 75, top - 18), words="`shear`: the upward forces"
    )
    sheet.text(right + 80, top, "before the section")
    for way in (-1, 1):
        sheet.arrow((395 + 8 * way, bottom - 10), (395 + 62 * way, bottom - 10), color=ORANGE)
    sheet.text(395, bottom + 18, "`stress`, in tension", "middle")


def deck_section() -> Sheet:
    deck = vbi.load_model("steel-girders").deck
    sheet = Sheet(760, 660, "A girder deck's section, with its keys")
    _whole_section(sheet, deck)
    _one_girder(sheet, deck)
    return sheet


def _outline(section: Section, x: float, top: float, scale: float) -> list[Point]:
    side = []
    for width, thickness in section.layers:
        side += [(scale * width / 2, top), (scale * width / 2, top + scale * thickness)]
        top += scale * thickness
    return [(x + half, y) for half, y in side] + [(x - half, y) for half, y in reversed(side)]


def _whole_section(sheet: Sheet, deck: Deck) -> None:
    scale, center, top = 58, 390, 150
    girders, barriers = deck.girders, deck.barriers
    left, right = (center + way * scale * deck.slab.width / 2 for way in (-1, 1))
    soffit, curb, rail = top + scale * deck.slab.thickness, scale * barriers.width, top - scale * barriers.height
    seat = soffit + scale * girders.haunch
    foot = seat + scale * girders.section.depth
    places = [center - scale * y for y in girders.positions]

    sheet.text(10, 18, "Section, facing +x", bold=True)
    sheet.box(places[-1], seat + 13, places[0], foot - 13, PALE, STEEL)
    sheet.box(left, top, right, soffit, CONCRETE)
    sheet.box(left + curb, top - 4, right - curb, top, ASPHALT)
    for edge in (left, right - curb):
        sheet.box(edge, rail, edge + curb, top, CONCRETE)
    for number, x in enumerate(places, 1):
        sheet.box(x - 8, soffit, x + 8, seat, CONCRETE)
        sheet.shape(*_outline(girders.section, x, seat, scale), fill=INK)
        sheet.text(x, foot + 16, f"girder {number}", "middle")
    sheet.line((center, 70), (center, top - 4), color=GRAY, dashes=CENTER_LINE)
    sheet.arrow((center, 118), (center - 60, 118))
    sheet.text(center - 68, 117, "y", "end", bold=True)

    for x in (left, right):
        sheet.witness((x, rail - 3), (x, 52))
    sheet.dimension((left, 58), (right, 58))
    sheet.text(center, 45, "`deck.width`", "middle")
    sheet.witness((left + curb, rail - 3), (left + curb, 78))
    sheet.dimension((left, 84), (left + curb, 84))
    sheet.text(left + curb + 9, 83, "`barriers.width`")
    sheet.witness((left + curb + 3, rail), (left + curb + 22, rail))
    sheet.dimension((left + curb + 16, rail), (left + curb + 16, top))
    sheet.text(left + curb + 24, 123, "`barriers.height`")
    sheet.leader((440, top - 2), (455, 118), (465, 118), words="`wearing_surface`")
    for x in places[-2:]:
        sheet.witness((x, foot + 28), (x, foot + 58))
    sheet.dimension((places[-1], foot + 52), (places[-2], foot + 52))
    sheet.text((places[-1] + places[-2]) / 2, foot + 40, "`girders.spacing`", "middle")
    sheet.leader((450, foot - 24), (465, foot + 46), (475, foot + 46), words="`diaphragms`, within the span")


def _one_girder(sheet: Sheet, deck: Deck) -> None:
    scale, center, top = 200, 390, 368
    section = deck.girders.section
    (flange, upper), _, (base, lower) = scale * np.array(section.layers)
    soffit = top + scale * deck.slab.thickness
    seat = soffit + scale * deck.girders.haunch
    foot, paved = seat + scale * section.depth, top - scale * 0.07

    sheet.text(10, 316, "One girder", bold=True)
    sheet.box(center - 110, top, center + 110, soffit, CONCRETE)
    sheet.box(center - 110, paved, center + 110, top, ASPHALT)
    sheet.box(center - flange / 2, soffit, center + flange / 2, seat, CONCRETE)
    sheet.shape(*_outline(section, center, seat, scale), fill=STEEL)

    chain = center - 128
    levels = [(paved, 113), (top, 113), (soffit, 113), (seat, flange / 2 + 3), (foot, base / 2 + 3)]
    for y, clear in levels:
        sheet.witness((chain - 6, y), (center - clear, y))
    for index, key in enumerate(["wearing_surface.thickness", "deck.thickness", "girders.haunch", "depth"]):
        start, end = levels[index][0], levels[index + 1][0]
        sheet.dimension((chain, start), (chain, end))
        sheet.text(chain - 12, (start + end) / 2, f"`{key}`", "end")
    sheet.text(10, 568, "The keys of the steel itself\nbelong to `girders.section`.", color=GRAY)

    for x in (center - flange / 2, center + flange / 2):
        sheet.witness((x, seat + upper + 3), (x, seat + 56))
    sheet.dimension((center - flange / 2, seat + 50), (center + flange / 2, seat + 50))
    sheet.text(center + flange / 2 + 10, seat + 50, "`flange_width`")
    sheet.leader(
        (center + flange / 2, seat + 3), (center + 55, seat + 26), (center + 62, seat + 26), words="`flange_thickness`"
    )
    sheet.leader((center + 1, seat + 95), (center + 35, seat + 95), words="`web_thickness`")
    sheet.leader(
        (center + 22, foot - lower),
        (center + 40, foot - 36),
        (center + 48, foot - 36),
        words="`bottom_flange_thickness`",
    )
    for x in (center - base / 2, center + base / 2):
        sheet.witness((x, foot + 3), (x, foot + 26))
    sheet.dimension((center - base / 2, foot + 20), (center + base / 2, foot + 20))
    sheet.text(center, foot + 37, "`bottom_flange_width`", "middle")

    for fiber, y, clear in (("slab", top, 113), ("top", seat, flange / 2 + 3), ("bottom", foot, base / 2 + 3)):
        sheet.arrow((center + 200, y), (center + clear, y), color=ORANGE, width=1)
        sheet.text(center + 207, y, f'`fiber = "{fiber}"`')
    sheet.text(center + 207, top - 26, "A stress is read at", color=ORANGE)


def truck() -> Sheet:
    vehicle = vbi.load_model("hs20")
    sheet = Sheet(760, 690, "A truck's bodies and axles, with their keys")
    tractor, trailer = vehicle.bodies
    floor, road = 175, 295

    def at(x: float) -> float:
        return 60 + 44 * x

    sheet.text(10, 18, "From the side", bold=True)
    sheet.arrow((110, 52), (40, 52), color=ORANGE)
    sheet.text(118, 52, "travel")
    nose, cab, hinge, chassis = at(-0.8), at(2.5), at(trailer.hinge), at(vehicle.axles[1].x + 0.6)
    sheet.shape(
        (nose, floor), (nose, 120), (nose + 22, 80), (cab, 80), (cab, 157), (chassis, 157), (chassis, floor), fill=PALE
    )
    sheet.shape(
        (at(3.1), 145),
        (at(3.1), 50),
        (at(14.6), 50),
        (at(14.6), floor),
        (chassis + 25, floor),
        (chassis + 25, 145),
        fill=PALE,
    )
    sheet.circle(hinge, 151, 6)
    sheet.text(nose + 30, 98, "body 1")
    sheet.text(at(3.4), 68, "body 2")
    sheet.text(at(trailer.x) + 16, 96, "`mass`\n`pitch_inertia`")
    sheet.text(at(tractor.x) - 14, 135, "`mass`", "end")
    sheet.leader((hinge, 151), (hinge + 14, 120), (hinge + 22, 120), words="`hinge`")
    sheet.line((15, road), (745, road), width=2)
    for axle in vehicle.axles:
        _wheel(sheet, at(axle.x), floor, road)
        sheet.text(at(axle.x) + 7, road + 16, f"`body = {axle.body}`")
    rear = at(vehicle.axles[-1].x)
    for y, key in ((floor + 24, "suspension"), (floor + 60, "mass"), (road - 24, "tire")):
        sheet.leader((rear - 14, y), (rear - 50, y), words=f"`{key}`")

    sheet.center_of_mass(at(tractor.x), 135)
    sheet.center_of_mass(at(trailer.x), 105)
    sheet.witness((at(0), road), (at(0), road + 136))
    rows = [
        (trailer.hinge, road, "`hinge` of body 2"),
        (trailer.x, 113, "`x` of body 2, to its center of mass"),
        (vehicle.axles[-1].x, road, "`x` of axle 3, back from the front axle"),
    ]
    for row, (x, top, words) in enumerate(rows):
        y = road + 62 + 34 * row
        sheet.line((at(x), top), (at(x), y + 6), color=BLUE, width=0.6, dashes=DASHED)
        sheet.dimension((at(0), y), (at(x), y))
        sheet.text(at(0) + 10, y - 12, words)

    floor, road, center = 525, 645, 250
    half = 30 * vehicle.axles[-1].track
    sheet.text(10, 466, "From behind", bold=True)
    sheet.box(center - half - 22, 462, center + half + 22, floor, PALE)
    sheet.center_of_mass(center, 482)
    sheet.text(center, 507, "`roll_inertia`", "middle")
    sheet.line((center - 150, road), (center + 150, road), width=2)
    for way, side in ((-1, "left"), (1, "right")):
        _wheel(sheet, center + way * half, floor, road)
        sheet.witness((center + way * half, road), (center + way * half, road + 32))
        sheet.text(center + way * (half + 10), road + 16, f"{side} profile", "start" if way > 0 else "end")
    sheet.dimension((center - half, road + 26), (center + half, road + 26))
    sheet.text(center, road + 14, "`track`", "middle")
    sheet.text(430, 520, "`suspension` and `tire` each have\na `stiffness` and a `damping`.")
    sheet.text(430, 574, "Every value is for the whole axle.\nWith a `track`, each wheel gets half.")
    return sheet


def _wheel(sheet: Sheet, x: float, floor: float, road: float) -> None:
    hub = (floor + road) / 2
    sheet.spring_and_damper(x, floor, hub - 12)
    sheet.spring_and_damper(x, hub + 12, road)
    sheet.circle(x, hub, 12, STEEL)


DRAWINGS = {"axes": axes, "deck-section": deck_section, "truck": truck}
