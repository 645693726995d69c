"""Charts as inline SVG, so that the page needs no script. The style sheet gives them their look."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

import leather
from markupsafe import Markup

from unlisted.report.summary.chart_marks import CaptionedRanges, Labels, PlainLine, Ranges, Values
from unlisted.report.summary.release import Figure, Line

_ROW_HEIGHT = 24
_LONGEST_LABEL = 18
_MOST_YEAR_LABELS = 6
# leather's own fonts, and its coordinates' last twenty digits, would triple the page's size.
_NEEDLESS = re.compile(r' font-(?:family|size)="[^"]*"|(?<=\d\.\d)\d+(?=[^<>]*>)')


@dataclass(frozen=True)
class Row:
    label: str
    figure: Figure
    caption: str
    seen: float | None = None


def interval_chart(rows: Sequence[Row], description: str, *, top: float = 0) -> Markup:
    """A dot and a range for each row, over a bar of the people seen. The axis reaches `top`."""
    chart, places = leather.Chart(), list(range(len(rows)))
    labels = [_shortened(row.label) for row in rows]
    chart.set_x_scale(Values(max(top, *(_reach(row.figure) for row in rows))))
    chart.set_y_scale(leather.Ordinal(places[::-1]))
    chart.add_x_axis(tick_formatter=_tick)
    chart.set_y_axis(Labels(tick_formatter=lambda place, *_: labels[place]))
    data = [(_reach(row.figure), place, row) for place, row in enumerate(rows)]
    chart.add_series(leather.Series(data), CaptionedRanges())
    room = 6.5 * max(len(row.caption) for row in rows)
    return _svg(chart, "intervals", description, 380, 58 + _ROW_HEIGHT * len(rows), room)


def trend_chart(lines: Sequence[Line], years: Sequence[int], description: str) -> Markup:
    """Each year's estimate and range, and the people seen. Years without a figure leave a gap."""
    chart, by_year = leather.Chart(), {int(line.year): line for line in lines if line.headline}
    every = -(-len(years) // _MOST_YEAR_LABELS)
    chart.set_x_scale(leather.Ordinal(list(years)))
    chart.set_y_scale(Values(max(_reach(line.headline) for line in by_year.values())))
    chart.add_x_axis(ticks=list(years[::-every]))
    chart.set_y_axis(Labels(tick_formatter=_tick))

    def join(name: str, value: Callable[[Line], float | None]) -> None:
        points = [(year, value(by_year[year]) if year in by_year else None) for year in years]
        if any(people is not None for _, people in points):
            chart.add_series(leather.Series(points), PlainLine(name))

    # A total is comparable with the year before only if it covers the same states.
    if len({line.states for line in by_year.values()}) == 1:
        join("seen", lambda line: None if line.protected else line.seen)
        join("estimate", lambda line: line.headline.estimate)
    data = [
        (year, _reach(line.headline), Row(line.year, line.headline, "", _exact_seen(line)))
        for year, line in by_year.items()
    ]
    chart.add_series(leather.Series(data), Ranges())
    return _svg(chart, "trend", description, 280, 180, 0)


def _exact_seen(line: Line) -> int | None:
    return None if line.protected else line.seen


def _reach(figure: Figure) -> float:
    return max(value or 0 for value in figure.values)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _tick(value: Any, *_: int) -> str:
    return f"{float(value):,.10g}"


def _svg(
    chart: leather.Chart, kind: str, description: str, width: int, height: int, room: float
) -> Markup:
    """`room` is kept free on the right, for captions."""
    drawing = chart.to_svg_group(width - room, height)
    drawing.remove(drawing[0])  # The background.
    markup = _NEEDLESS.sub("", ElementTree.tostring(drawing, encoding="unicode"))
    return Markup(
        '<svg class="chart {}" viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>'
    ).format(kind, width, height, description, Markup(markup))
