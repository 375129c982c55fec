"""The picture of a deck: from above, to scale, with the car's front at the bottom.

Coordinates are the deck's millimetres. Lettering is sized in millimetres of the printed sheet.
"""

from collections.abc import Collection
from functools import lru_cache
from html import escape
from itertools import product

from markupsafe import Markup

from kilnsolver.plant.model import Box
from kilnsolver.report.findings.load import DeckLayout
from kilnsolver.report.findings.space.floor import footprint
from kilnsolver.report.pages.lettering import LINE_HEIGHT, lettered, width_of
from kilnsolver.report.wording.words import Words

ABOVE_THE_LIST, BESIDE_THE_LIST = (245, 118), (175, 138)
"""The paper that a drawing gets, in millimetres."""
LARGEST, COMFORTABLE, SMALLEST = 3.8, 2.3, 1.9
"""Sizes of lettering on paper."""
EDGE = 1.1
"""On paper, the thick edge that shows which way a piece stands."""
CORNER = 4.5
"""On paper, the black corner that marks a repaired piece."""
TURNED = "\u21bb"
RULER_STEPS = (10, 20, 50, 100, 200, 250, 500, 1000, 2000, 5000)


def is_wide(deck: Box) -> bool:
    """Whether it is drawn larger above its list of pieces than beside it."""
    return _scale(deck, ABOVE_THE_LIST) < _scale(deck, BESIDE_THE_LIST)


def deck_drawing(layout: DeckLayout, new: Collection[tuple[int | None, int | None]], say: Words) -> Markup:
    """`new` has the x and y of the pieces that a replan puts in."""
    width, depth, _ = layout.box
    mm = min(_scale(layout.box, ABOVE_THE_LIST), _scale(layout.box, BESIDE_THE_LIST))
    pieces = []
    for piece, (x, y, turned), repaired in layout.standing:
        w, d = footprint(piece, turned)
        shape = _piece(piece.piece, layout.marks[piece.piece, repaired], w, d, turned, mm)
        if repaired:
            side = min(CORNER * mm, min(w, d) / 3)
            shape += f'<path class="repaired" d="M{w} 0v{side:.0f}L{w - side:.0f} 0z"/>'
        kind = "piece new" if (x, y) in new else "piece"
        pieces.append(f'<g class="{kind}" transform="translate({x} {depth - y - d})">{shape}</g>')
    front = f"\u25bc {say('deck.front')} \u25bc"
    fits = 0.8 * width / width_of(front)
    size, on_a_phone = min(4.2 * mm, fits), min(8 * mm, fits)
    return Markup(
        f'<svg viewBox="{-10 * mm:.0f} {-2 * mm:.0f} {width + 15 * mm:.0f} {depth + 14 * mm:.0f}" role="img" '
        f'aria-label="{escape(say("deck.title", deck=layout.deck))}">'
        f'<rect class="floor" width="{width}" height="{depth}"/>{_rulers(width, depth, mm)}{"".join(pieces)}'
        f'<rect class="front" y="{depth + 5.5 * mm:.0f}" width="{width}" height="{6 * mm:.0f}"/>'
        f'<text class="front" x="{width / 2}" y="{depth + 8.5 * mm:.0f}" font-size="{size:.1f}" '
        f'style="--large:{on_a_phone:.1f}px;--up:{-2.7 * mm:.0f}px">'
        f"{escape(front)}</text></svg>"
    )


def _scale(deck: Box, paper: tuple[int, int]) -> float:
    """The deck's millimetres in one of paper."""
    return max(deck[0] / paper[0], deck[1] / paper[1])


@lru_cache(maxsize=64)
def _rulers(width: int, depth: int, mm: float) -> str:
    step = next((step for step in RULER_STEPS if step >= 16 * mm), RULER_STEPS[-1])
    across, back, tick = range(0, width + 1, step), range(0, depth + 1, step), f"{1.4 * mm:.1f}"
    ticks = [f"M{x} {depth}v{tick}" for x in across] + [f"M0 {depth - y}h-{tick}" for y in back]
    numbers = [f'<text x="{x}" y="{depth + 3.3 * mm:.0f}">{x}</text>' for x in across]
    numbers += [f'<text x="{-5.5 * mm:.0f}" y="{depth - y}">{y}</text>' for y in back[1:]]
    return f'<g class="ruler" font-size="{2.6 * mm:.1f}"><path d="{"".join(ticks)}"/>{"".join(numbers)}</g>'


@lru_cache(maxsize=8192)
def _piece(code: str, mark: int, w: int, d: int, turned: bool, mm: float) -> str:
    """Drawn from its corner at the back and the left. The thick edge runs along the piece's own width."""
    edge = min(EDGE * mm, min(w, d) / 8)
    if turned:
        body = f'<rect class="turned" width="{w}" height="{d}"/><path d="M0 0h{edge:.1f}V{d}H0z"/>'
        x, y, room = (w + edge) / 2, d / 2, (w - edge, float(d))
    else:
        body = f'<rect width="{w}" height="{d}"/><path d="M0 {d}v-{edge:.1f}H{w}V{d}z"/>'
        x, y, room = w / 2, (d - edge) / 2, (float(w), d - edge)
    # A phone is too small for codes, so it shows the number alone, as large as it goes.
    size = min(11 * mm, 0.9 * room[1], 0.9 * room[0] / width_of(str(mark)))
    number = f'<text class="mark" x="{x:.0f}" y="{y:.0f}" font-size="{size:.0f}">{mark}</text>'
    label = _label(code, f"{mark} {TURNED}" if turned else str(mark), x, y, room, mm)
    return f"<title>{escape(code)}</title>{body}{number}{label}"


def _label(code: str, mark: str, x: float, y: float, room: tuple[float, float], mm: float) -> str:
    """The number and the code if both read well, else the code, else the number. Level if it can be."""
    across, down = (max(side - mm, side / 2) for side in room)
    choices = [(mark, code, COMFORTABLE), ("", code, SMALLEST), (mark, "", 0.0)]
    for (head, text, least), upright in product(choices, (False, True)):
        length, height = (down, across) if upright else (across, down)
        lines, size = lettered(head, text, length, height, LARGEST * mm)
        if size >= least * mm:
            break
    spans = []
    for n, line in enumerate(lines):
        natural = width_of(line) * size
        # Fonts differ, so a line that comes near the edge is given its length.
        fit = f' textLength="{min(natural, length):.0f}" lengthAdjust="spacingAndGlyphs"'
        bold = ' class="number"' if not n and line == mark else ""
        spans.append(
            f'<text{bold} y="{(n - (len(lines) - 1) / 2) * LINE_HEIGHT * size:.0f}"'
            f"{fit if natural > 0.85 * length else ''}>{escape(line)}</text>"
        )
    place = f"translate({x:.0f} {y:.0f}){' rotate(-90)' if upright else ''}"
    return f'<g class="label" transform="{place}" font-size="{size:.1f}">{"".join(spans)}</g>'
