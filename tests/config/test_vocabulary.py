"""A user can extend, and overrule, each vocabulary."""

import pytest

from tests.pipeline.clean.cleaning import all_differ, are_one, clean
from unlisted.clean import known_names
from unlisted_config import InputError, load_settings


def adding(**vocabulary):
    return {"vocabulary": vocabulary}


@pytest.mark.parametrize(
    ("field", "spellings", "vocabulary"),
    [
        ("surname", "Ɓarau|Barawu|Bara Wuu", {"names": {"Ɓarau": ["Barawu", "Bara Wuu"]}}),
        ("surname", "Mamman|Moh'd|Mohammed", {"names": {"Muhammad": ["Mamman"]}}),
        ("surname", "Lawan|Lawal|Lawali", {"names": {"Lawan": ["Lawal"]}}),
        ("surname", "Musa|Sarkin Fada Musa|Lawani Musa", {"titles": ["Sarkin Fada", "Lawani"]}),
        ("address", "Jimeta|Jmt|J/Meta", {"places": {"Jimeta": ["Jmt", "J/Meta"]}}),
        ("address", "Kasuwa|Market|Mkt", {"places": {"Kasuwa": ["Market"]}}),
        ("address", "Kasuwa|Bayan Kasuwa", {"address_filler": ["bayan"]}),
        ("substance", "Weed|Shashi", {"categories": {"substance": {"cannabis": ["Shashi"]}}}),
        (
            "substance",
            "Tramol|Heroin",
            {"categories": {"substance": {"opioid": ["tramadol", "heroin"]}}},
        ),
        ("substance", "Weed|Weed daily", {"categories": {"substance": {"-": ["daily"]}}}),
        ("religion", "Muslim|Qadiriyya", {"categories": {"religion": {"Islam": ["Qadiriyya"]}}}),
    ],
)
def test_additions_join_what_was_apart(field, spellings, vocabulary):
    assert not are_one(field, spellings)
    assert are_one(field, spellings, adding(**vocabulary))


@pytest.mark.parametrize(
    ("field", "spellings", "vocabulary"),
    [
        ("surname", "Khadija|Hadiza", {"names": {"Hadiza": []}}),
        ("surname", "Dan|Daniel", {"names": {"Dan": []}}),
        ("surname", "Musa|Musa Chief", {"names": {"Chief": []}}),
        ("address", "Kano|Kano Close", {"places": {"Close": []}}),
        ("substance", "Cocaine|Crack", {"categories": {"substance": {"crack": []}}}),
    ],
)
def test_a_headword_of_the_users_stands_alone(field, spellings, vocabulary):
    assert are_one(field, spellings)
    assert all_differ(field, spellings, adding(**vocabulary))


def test_a_field_of_the_users_gets_a_vocabulary():
    config = adding(categories={"job": {"driver": ["okada rider"]}})
    config["tags"] = {"b": {"job": "category"}}
    assert clean("job", ["Okada-rider, farmer"], config) == ["driver farmer"]


def test_added_names_are_known_to_the_linker():
    assert "zubaida" in known_names(load_settings(adding(names={"Zubaidah": []})))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_additions_can_be_files_beside_the_configuration(tmp_path, encoding):
    (tmp_path / "words.txt").write_text(
        "Ɓarau: Barawu # ours\r\nZanna, Goni\r\n", encoding=encoding
    )
    (tmp_path / "unlisted.toml").write_text(
        '[vocabulary]\nnames = "words.txt"\ntitles = "words.txt"\ncategories.job = "words.txt"\n'
    )
    added = load_settings(tmp_path / "unlisted.toml").vocabulary
    assert added.names == added.categories["job"] == {"Ɓarau": ("Barawu",), "Zanna": (), "Goni": ()}
    assert added.titles == ("Ɓarau", "Barawu", "Zanna", "Goni")


@pytest.mark.parametrize(
    ("vocabulary", "complaint"),
    [
        ({"names": "absent.txt"}, "vocabulary.names: absent.txt cannot be read"),
        ({"titles": ["?"]}, "vocabulary.titles.0: needs a letter"),
        ({"names": {"Musa": "Moussa"}}, "vocabulary.names.Musa"),
        ({"drugs": {}}, "vocabulary.drugs: unknown key"),
    ],
)
def test_a_bad_addition_is_refused(vocabulary, complaint):
    with pytest.raises(InputError, match=complaint):
        load_settings(adding(**vocabulary))
