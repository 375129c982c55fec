"""A line chart as inline SVG. Its classes are styled in templates/base.css."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10
from typing import Literal

from markupsafe import Markup

from kilnsolver.records import Sample
from kilnsolver.report.pages.templating import environment
from kilnsolver.report.wording.words import Words, words_in

Points = Sequence[tuple[float, float]]

WIDTH, HEIGHT = 760, 280
LEFT, RIGHT, TOP, BOTTOM = 76, 20, 20, 44


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    places: int
    start: float
    end: float
    """Where the first and the last tick are drawn."""

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float) -> "Axis":
        """About five round ticks that enclose the values."""
        low, high = min(values), max(values)
        if high - low <= 1e-7 * abs(high):
            margin = abs(high) / 100 or 1
            low, high = low - margin if low else 0, high + margin
        power = floor(log10((high - low) / 5))
        step = next(n * 10.0**power for n in (1, 2, 5, 10) if n * 10.0**power >= (high - low) / 5)
        ticks = [n * step for n in range(floor(low / step), ceil(high / step) + 1)]
        return cls(ticks, max(0, -floor(log10(step) + 1e-9)), start, end)

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)


def line_chart(
    series: Mapping[str, Points],
    x_label: str,
    y_label: str,
    rule: tuple[str, float] | None = None,
    say: Words | None = None,
) -> Markup:
    """One line per series, with x from 0, and a labelled horizontal `rule`. Empty without any point."""
    points = [point for line in series.values() for point in line]
    if not points:
        return Markup()
    x = Axis.over([0, *(point[0] for point in points)], LEFT, WIDTH - RIGHT)
    y = Axis.over([point[1] for point in points] + ([rule[1]] if rule else []), HEIGHT - BOTTOM, TOP)
    lines = {name: [(x.at(a), y.at(b)) for a, b in line] for name, line in series.items() if line}
    return Markup(
        environment()
        .get_template("chart.html")
        .render(
            lines=lines,
            x=x,
            y=y,
            x_label=x_label,
            y_label=y_label,
            rule=rule,
            width=WIDTH,
            height=HEIGHT,
            say=say or words_in("en"),
        )
    )


def progress_chart(
    history: Sequence[Sample], bound: float | None, say: Words, measure: Literal["score", "cost"] = "score"
) -> Markup:
    """Each island's best score, or cost, against the bound."""
    series: dict[str, list[tuple[float, float]]] = {}
    for sample in history:
        for island, score in enumerate(sample.scores, 1):
            series.setdefault(say("search.island", number=island), []).append((sample.seconds, score))
    places = 6 if measure == "score" else 0
    rule = None if bound is None else (f"{say('column.bound')} {say.number(bound, places)}", bound)
    return line_chart(series, say("search.seconds"), say(f"column.{measure}"), rule, say)
