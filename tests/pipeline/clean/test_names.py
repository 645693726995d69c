import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.pipeline.clean.cleaning import all_differ, are_one, clean
from unlisted.clean import known_names
from unlisted_config import load_settings
from unlisted_config.vocabulary import word_list

LISTED = word_list("names")


@pytest.mark.parametrize(
    "spellings",
    [
        "Muhammad|Mohammed|Moh'd|Moh’d|Mohd.|MUHAMMADU|Mohamed|Mouhamadou",
        "Umar|Umaru|Omar|Oumarou|Ummar",
        "Abubakar|Abubakr|Abu Bakar|Aboubacar|A/Bakar",
        "Abdulrahman|Abdurrahman|Abdul Rahman|Abdul-Rahman|A/Rahman|Abd al-Rahman",
        "Aisha|Aishatu|A'isha|Aishat|Ayesha",
        "Sa'idu|Said|Saeed",
        "Nuruddeen|Nuradeen|Nura Deen",
        "Danjuma|Ɗanjuma|D'anjuma|Dan Juma|Dan-Juma",
        "Danmallam|Dan Mallam|Ɗan-Malam",
        "Ƙabiru|Kabir|Kabeer",
        "Ƴar'adua|Yaradua",
        "Ṣẹ́gun|Segun|Shegun",
        "Fọláṣadé|Folasade|Folashade",
        "Chukwuemeka|Chukwu-Emeka",
        "William|Wm.|Bill",
    ],
)
def test_the_spellings_of_a_name_agree(spellings):
    assert are_one("first_name", spellings)


@pytest.mark.parametrize(
    "spellings",
    [
        "Mukarram|Mukaram|Mukarramu",
        "Zubaida|Zubaidah|Zubaydatu",
        "Shaheed|Shahid",
        "Tawfiq|Tawphik",
    ],
)
def test_rules_join_spellings_that_no_table_lists(spellings):
    assert clean("first_name", spellings.split("|"))[0] not in known_names(load_settings())
    assert are_one("first_name", spellings)


@pytest.mark.parametrize(
    "names",
    [
        "Aminu|Amina|Saminu",
        "Sani|Sanusi|Sanda",
        "Muhammad|Mahmud|Ahmad|Hamid|Mamman",
        "Hassan|Hassana|Hussaini|Hussaina|Alhassan",
        "Adamu|Adama|Ado",
        "Salihu|Salisu|Saleh|Sule",
        "Sa'idu|Sa'adu|Sadiq",
        "Ali|Aliyu|Iliya",
        "Danjuma|Danladi|Danlami",
        "John|Joan|Jane",
    ],
)
def test_different_names_stay_apart(names):
    assert all_differ("first_name", names)


def test_no_two_listed_names_are_merged_and_each_variant_finds_its_own():
    keys = dict(zip(LISTED, clean("first_name", list(LISTED)), strict=True))
    assert len(set(keys.values())) == len(keys)
    assert set(keys.values()) <= known_names(load_settings())
    variants = [(variant, name) for name, others in LISTED.items() for variant in others]
    found = clean("first_name", [variant for variant, _ in variants])
    assert found == [keys[name] for _, name in variants]


@given(
    st.sampled_from(["Alhaji ", "Alh.", "El-Hajj ", "Al Haji ", "Mal. ", "Hajiya ", "Dr (Mrs) "]),
    st.sampled_from(sorted(LISTED)),
    st.sampled_from(["", " Jnr", " (Alhaji)", ", Esq."]),
)
def test_titles_are_dropped(title, name, suffix):
    assert are_one("first_name", f"{name}|{title}{name}{suffix}")


@pytest.mark.parametrize(
    ("typed", "cleaned"),
    [
        ("Alhaji", "alhaji"),
        ("Mr", None),
        ("Imam Musa", "musa"),
        ("Musa Imam", "musa imam"),
        ("M.", "m"),
        ("S. O. Musa", "s o musa"),
        ("Musa s/o Garba", "musa garba"),
        ("Musa (a.k.a. Dogo)", "musa dogo"),
        ("Garba, Musa A.", "garba musa a"),
        ("Abdul Musa", "abdul musa"),
        ("مُحَمَّد", "محمد"),
    ],
)
def test_initials_middle_names_and_their_order_are_kept_for_the_linker(typed, cleaned):
    assert clean("first_name", [typed]) == [cleaned]


@given(st.from_regex(r"[a-oq-z][a-z]{2,9}", fullmatch=True))
def test_the_rules_keep_a_names_initial(name):
    (key,) = clean("surname", [name])
    assert key is None or key in known_names(load_settings()) or key[0] == name[0]
