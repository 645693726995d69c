"""The page, in Chromium."""

import re
from dataclasses import replace

import pytest

from tests.browser import browser, visit  # noqa: F401
from tests.pipeline.report.summary.cases import publish, results_of, stratum

STRATA = [
    *(stratum("Kano", year, 30_000, 40_000, 8000, m=7000) for year in range(2015, 2021)),
    stratum("Cross River", 2020, 200, 250, 45),
    stratum("Taraba", 2020, 12, 91, 8),
    stratum("Yobe", 2020, 6, 80, 1),
]
A4_TEXT_WIDTH = round((210 - 32) / 25.4 * 96)
OVERFLOWING = """(selector) => [...document.querySelectorAll(selector)]
    .filter((part) => part.getBoundingClientRect().right > innerWidth + 0.5
        || part.getBoundingClientRect().left < -0.5)
    .map((part) => part.textContent)"""


@pytest.fixture(scope="module")
def bulletin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("public")
    publish(results_of(*STRATA), folder)
    return folder / "summary.html"


@pytest.fixture
def open_page(browser):  # noqa: F811
    return lambda path, **options: visit(browser, path, **options)


def test_it_opens_with_a_sentence_for_each_state_and_needs_no_script(open_page, bulletin):
    with open_page(bulletin, java_script_enabled=False) as seen:
        assert seen.page.locator(".findings li").all_inner_texts() == [
            "Cross River had about 1,100 people who use drugs in 2020 "
            "(likely range 880 to 1,500), of whom 405 were on a list.",
            "Kano had about 150,000 people who use drugs in 2020 "
            "(likely range 147,000 to 153,000), of whom 62,000 were on a list.",
            "Taraba had between 91 and 240 people who use drugs in 2020, "
            "of whom at least 90 were on a list.",
            "Yobe has no estimate for 2020: it is withheld to protect a very small group. "
            "The lists held at least 80 people.",
        ]
        assert "lacks Taraba and Yobe" in seen.page.inner_text(".total")
        assert seen.page.locator("h2").all_inner_texts() == [
            *("Main points", "States compared in 2020", "Trends by year"),
            *("Map of Nigeria’s states", "All states together", "State by state"),
            *("Method", "Assumptions", "About this run"),
        ]
        assert seen.page.locator("#comparison circle").count() == 2
        assert seen.page.locator("script").count() == 0


def test_every_link_within_the_page_leads_somewhere(bulletin):
    html = bulletin.read_text(encoding="utf-8")
    assert set(re.findall(r'href="#([^"]+)', html)) <= set(re.findall(r'id="([^"]+)', html))
    assert "http" not in html.replace("http-equiv", "")


def test_dots_lie_where_the_axis_says(open_page, bulletin):
    with open_page(bulletin) as seen:
        chart = seen.page.locator("#comparison svg")
        ticks = {
            tick.text_content(): float(tick.locator("line").get_attribute("x1"))
            for tick in chart.locator(".bottom .tick").all()
        }
        dot = float(chart.locator("circle").first.get_attribute("cx"))
    assert dot / ticks["100,000"] == pytest.approx(1.5, abs=0.01)


def test_on_a_phone_only_tables_scroll_sideways(open_page, bulletin):
    with open_page(bulletin, width=340) as seen:
        assert seen.page.evaluate("document.documentElement.scrollWidth") == 340
        assert seen.page.evaluate(OVERFLOWING, "svg text, .tiles span") == []


def test_on_a4_nothing_is_cut_off(open_page, bulletin):
    with open_page(bulletin, width=A4_TEXT_WIDTH) as seen:
        seen.page.emulate_media(media="print")
        assert seen.page.evaluate(OVERFLOWING, "td, th, svg text, .tiles span") == []
        pdf = seen.page.pdf(prefer_css_page_size=True)
    width, height = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", pdf).groups()
    assert (float(width), float(height)) == pytest.approx((595, 842), abs=1)


def test_the_map_reads_without_colour(open_page, bulletin):
    with open_page(bulletin) as seen:
        tiles = seen.page.locator(".tiles li[class^=shade]").all_inner_texts()
    assert [tile.split() for tile in tiles] == [["Kano", "149,989"], ["Cross", "River", "1,096"]]


def test_text_from_users_stays_text(open_page, tmp_path):
    markup = '"><img src=x onerror=alert()>{{7*7}}'
    results = results_of(
        *(stratum(state, year, 300, 400, 80) for state in (markup, "<b>") for year in (2020, 2021)),
        config={"summary": dict.fromkeys(["title", "people", "publisher"], markup)},
        list_names=(markup, "</th>"),
    )
    publish(replace(results, provenance=replace(results.provenance, run_id=markup)), tmp_path)
    with open_page(tmp_path / "summary.html") as seen:
        assert seen.page.locator("img, svg b").count() == 0
        assert seen.page.locator("h3").all_inner_texts() == [markup, "<b>"]
        assert seen.page.title() == markup
