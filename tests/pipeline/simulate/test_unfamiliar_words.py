"""The simulator is a fair test only while cleaning has not been taught its words."""

import subprocess
import sys
from importlib.resources import files

import pandas as pd
import pytest

from unlisted.clean.folding import words_of
from unlisted.simulate import Scenario, simulate_registers
from unlisted.simulate.words import read_data


@pytest.fixture(scope="module")
def listed():
    """Every word anywhere in the product's vocabularies."""
    texts = (path.read_text("utf-8") for path in (files("unlisted_config") / "words").iterdir())
    words = {word for text in texts for word in words_of(text)}
    assert {"muhammad", "cannabis", "unguwar"} <= words
    return words


@pytest.fixture(scope="module")
def export():
    # With no noise, a typing slip cannot pass for an unlisted word.
    return simulate_registers(Scenario(noise=0, missing=0)).exports[0]


@pytest.mark.parametrize(
    ("column", "least_of_uses"), [("First Name", 0.15), ("Surname", 0.25), ("Address", 0.4)]
)
def test_most_names_and_places_are_not_in_the_vocabularies(listed, export, column, least_of_uses):
    words = pd.Series([w for cell in export[column] for w in words_of(cell) if w.isalpha()])
    assert (~words.drop_duplicates().isin(listed)).mean() > 0.7
    assert (~words.isin(listed)).mean() > least_of_uses


def test_most_other_spellings_even_of_real_names_are_not_in_the_vocabularies(listed):
    names = read_data("names")
    spellings = {
        "".join(words_of(spelling))
        for group in ("muslim", "christian", "west", "east")
        for entries in names[group].values()
        for entry in entries.split()
        for spelling in entry.split("/")[1:]
    }
    assert len(spellings) > 200
    assert len(spellings - listed) / len(spellings) > 0.5


def test_the_simulator_uses_no_cleaning_or_linking():
    script = (
        "import sys; from unlisted.simulate import simulate_registers as run; run(); "
        "print([m for m in sys.modules if m.startswith(('unlisted.clean', 'unlisted.link'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
