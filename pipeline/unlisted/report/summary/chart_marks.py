"""What leather lacks: marks for estimates with ranges, and scales and labels that suit a phone."""

import math
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import leather

_STEPS = (1, 2, 5, 10)
_MOST_STEPS = 4
_LETTER_WIDTH = 6.6


def round_step(top: float, steps: int) -> float:
    """The smallest round number of which `steps` reach past `top`."""
    power = 10 ** math.floor(math.log10((top or 1) / steps))
    return next(size * power for size in _STEPS if top / (size * power) < steps)


class Values(leather.Scale):
    """From zero to just past `top`, with few enough ticks for long numbers to fit."""

    def __init__(self, top: float) -> None:
        self._top = (top or 1) * 1.03
        self._step = round_step(self._top, _MOST_STEPS)

    def contains(self, value: float) -> bool:
        return 0 <= value <= self._top

    def project(self, value: float, range_min: float, range_max: float) -> float:
        return range_min + (range_max - range_min) * value / self._top

    def ticks(self) -> list[float]:
        return [self._step * count for count in range(int(self._top / self._step) + 1)]


class Labels(leather.Axis):
    def estimate_label_margin(self, scale: leather.Scale, orient: str) -> float:
        """leather's own estimate is for a wide fixed-pitch font."""
        letters = self._estimate_left_tick_width(scale) / leather.theme.tick_font_char_width
        return letters * _LETTER_WIDTH + leather.theme.tick_size


class PlainLine(leather.Line):
    """With a class for the style sheet. The page has the legend."""

    def __init__(self, name: str) -> None:
        super().__init__("currentColor")
        self._name = name

    def to_svg(self, *arguments: Any) -> Element:
        group = super().to_svg(*arguments)
        group.set("class", f"joined {self._name}")
        return group

    def legend_to_svg(self, *_: Any) -> list[Any]:
        return []


class Ranges(leather.Shape):
    """Upright ranges. Each datum's third item is a `Row`."""

    def validate_series(self, series: leather.Series) -> None:
        pass

    def legend_to_svg(self, *_: Any) -> list[Any]:
        return []

    def to_svg(self, width: float, height: float, x: Any, y: Any, series: Any, _: Any) -> Element:
        group = Element("g")
        for datum in series.data():
            row, at = datum.row[2], float(x.project(datum.x, 0, width))
            estimate, lower, upper, seen = _projected(row, y, height, 0)
            if seen is not None:
                _add(group, "rect", "seen", x=at - 3, y=seen - 3, width=6, height=6)
            if lower is not None and upper is not None:
                _add(group, "line", _range_class(row), x1=at, x2=at, y1=lower, y2=upper)
            if estimate is not None:
                _add(group, "circle", "estimate", cx=at, cy=estimate, r=3)
        return group


class CaptionedRanges(Ranges):
    """Level ranges, each with its figure written in the right margin."""

    def to_svg(self, width: float, height: float, x: Any, y: Any, series: Any, _: Any) -> Element:
        group = Element("g")
        for datum in series.data():
            row, at = datum.row[2], float(y.project(datum.y, height, 0))
            estimate, lower, upper, seen = _projected(row, x, 0, width)
            if seen is not None:
                _add(group, "rect", "seen", x=0, y=at - 6, width=seen, height=12)
            if lower is not None and upper is not None:
                _add(group, "line", _range_class(row), x1=lower, x2=upper, y1=at, y2=at)
            if estimate is not None:
                _add(group, "circle", "estimate", cx=estimate, cy=at, r=3.5)
            _add(group, "text", "caption", x=width + 10, y=at + 4).text = row.caption
        return group


def _projected(row: Any, scale: Values, start: float, end: float) -> list[float | None]:
    values = (*row.figure.values, row.seen)
    return [None if value is None else scale.project(value, start, end) for value in values]


def _range_class(row: Any) -> str:
    return "range" if row.figure.estimate is not None else "range widened"


def _add(parent: Element, tag: str, kind: str, **places: float) -> Element:
    attributes = {name: f"{value:.1f}" for name, value in places.items()}
    return SubElement(parent, tag, {"class": kind, **attributes})
