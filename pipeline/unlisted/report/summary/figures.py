"""What the page's charts and its map show."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from unlisted.report.summary import wording
from unlisted.report.summary.chart_marks import round_step
from unlisted.report.summary.charts import Row, interval_chart, trend_chart
from unlisted.report.summary.nigeria import TILES, is_nigerian, place_key
from unlisted.report.summary.release import Figure, Line, Release

_SHADES = 5
_DEPENDENCE = {
    0.5: "Half the odds",
    1.0: "No difference",
    2.0: "Twice the odds",
    3.0: "Three times",
}


@dataclass(frozen=True)
class Tile:
    state: str
    row: int
    column: int
    kind: str
    """`shade1` (lowest) to `shade5`, `blank` (no estimate) or `outside` (no records)."""
    caption: str = ""


@dataclass(frozen=True)
class TileMap:
    tiles: list[Tile]
    by_rate: bool
    key: dict[str, str]
    """What each shade stands for."""


def compared_year(release: Release) -> str | None:
    """The latest year with figures for at least half as many states as any year has."""
    states = Counter(line.year for line in release.lines if line.headline)
    return max((year for year in states if 2 * states[year] >= max(states.values())), default=None)


def states_chart(lines: Sequence[Line]) -> Markup:
    rows = [
        Row(wording.place(line.state), line.headline, _caption(line.headline), line.seen)
        for line in lines
        if line.headline
    ]
    return interval_chart(_largest_first(rows), "Estimate and likely range for each state")


def rates_chart(lines: Sequence[Line]) -> Markup | None:
    rows = [
        Row(wording.place(line.state), line.rate, _caption(line.rate, is_rate=True))
        for line in lines
        if line.rate
    ]
    description = "Rate per 100,000 and likely range for each state"
    return interval_chart(_largest_first(rows), description) if rows else None


def trends(release: Release) -> dict[str, Markup]:
    """A chart for the total and for each state, if there are figures for several years."""
    known = {int(line.year) for line in release.lines if line.headline and line.year.isdecimal()}
    if len(known) < 2:
        return {}
    years = range(min(known), max(known) + 1)
    charts = {}
    for lines in (release.totals, *release.by_state.values()):
        if dated := [line for line in lines if line.headline and line.year.isdecimal()]:
            name = wording.place(dated[0].state)
            charts[name] = trend_chart(dated, years, f"{name}: estimate and likely range by year")
    return charts


def methods_chart(line: Line, method: str) -> Markup:
    figures = {
        method: line.headline,
        "Petersen": line.petersen,
        "CPTLM": line.cptlm,
        "Uncorrected": line.uncorrected,
    }
    return _state_chart(line, figures, "The estimate by each method")


def dependence_chart(line: Line) -> Markup | None:
    figures = {
        label: Figure(line.sensitivity.get(("lists", odds))) for odds, label in _DEPENDENCE.items()
    }
    description = "The estimate if the lists are not independent"
    return _state_chart(line, figures, description) if any(figures.values()) else None


def tile_map(release: Release, year: str) -> TileMap | None:
    """None unless most of the places are Nigerian states."""
    if 2 * sum(map(is_nigerian, release.by_state)) <= len(release.by_state):
        return None
    lines = {
        place_key(line.state): line
        for line in release.lines
        if line.year == year and is_nigerian(line.state) and line.headline.estimate
    }
    if not lines:
        return None
    by_rate = all(line.rate for line in lines.values())
    write = wording.rate if by_rate else wording.number
    values = {
        key: (line.rate if by_rate else line.headline).estimate or 0 for key, line in lines.items()
    }
    step = round_step(max(values.values()), _SHADES)
    covered = set(map(place_key, release.by_state))
    tiles = []
    for state, position in TILES.items():
        if state in values:
            shade = f"shade{1 + int(values[state] / step)}"
            tiles.append(Tile(state, *position, shade, write(values[state])))
        else:
            tiles.append(Tile(state, *position, "blank" if state in covered else "outside"))
    key = {
        f"shade{1 + band}": f"{band * step:,.10g} to under {(band + 1) * step:,.10g}"
        for band in range(1 + int(max(values.values()) / step))
    }
    return TileMap(tiles, by_rate, key)


def _state_chart(line: Line, figures: dict[str, Figure], description: str) -> Markup:
    """A state's two charts share a scale."""
    every = (line.headline, line.petersen, line.cptlm, line.uncorrected)
    top = max(
        *(value or 0 for figure in every for value in figure.values),
        line.sensitivity.get(("lists", max(_DEPENDENCE)), 0),
    )
    rows = [
        Row(name, shown, _caption(shown), line.seen) for name, shown in figures.items() if shown
    ]
    return interval_chart(rows, f"{wording.place(line.state)}. {description}", top=top)


def _caption(figure: Figure, *, is_rate: bool = False) -> str:
    write = wording.rate if is_rate else wording.number
    if figure.estimate is None:
        return f"{write(figure.lower or 0)}–{write(figure.upper or 0)}"
    return write(figure.estimate)


def _largest_first(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: -(row.figure.estimate or row.figure.lower or 0))
