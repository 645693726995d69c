"""Nigerian clerks' habits, through the whole job: cleaning and comparison share the work."""

import numpy as np
import pandas as pd
import pytest

import unlisted
from unlisted_config.vocabulary import word_list

COLUMNS = ["id", "first_name", "surname", "age", "religion", "address", "substance"]
# One tag of each pair is wholly different, so the other must make the link alone.
BY_NAME = {
    "variants": (("Moh'd", "Umaru", 31), ("Muhammad", "Umar", 31)),
    "titles and hooks": (("Alh. Ɗanlami", "Ƙaura", 44), ("Danlami", "Kaura", 44)),
    "swapped": (("Tanimu", "Gwadabe", 27), ("Gwadabe", "Tanimu", 27)),
    "middle name": (("Nazifi Bello", "Kachalla", 36), ("Nazifi", "Kachalla", 36)),
    "initial": (("Z.", "Dankwambo", 52), ("Zubairu", "Dankwambo", 52)),
    "rounded age": (("Ishaya", "Gamawa", 38), ("Ishaya", "Gamawa", 40)),
}
BY_ADDRESS = {
    "abbreviations": (("No. 91 Kwami Rd, U/Rimi", "Wiwi"), ("91 Kwami Road Unguwar Rimi", "Igbo")),
    "order": (
        ("77 Jalo Street, Nayinawa", "Tramol & weed"),
        ("Nayinawa, Jalo St 77", "Ganja/tramadol"),
    ),
    "contained": (("83 Dukku Road, Jekadafari, Gombe", "Codeine"), ("83 Dukku Rd", "Benylin")),
}


@pytest.fixture(scope="module")
def links():
    rng = np.random.default_rng(0)
    names = list(word_list("names"))

    def name():
        return (*rng.choice(names, 2), rng.integers(16, 60))

    def home():
        street = f"{rng.integers(1, 60)} {rng.choice(names)} Street, {rng.choice(names[:9])}"
        return street, rng.choice(["cannabis", "tramadol", "codeine"])

    lists = [[], []]
    for number in range(150):
        own, place = name(), home()
        lists[0].append((f"a{number}", *own, "Islam", *place))
        own = own if number < 50 else name()
        place = place if 8 < number < 58 else home()
        lists[1].append((f"b{number}", *own, "Islam", *place))
    for side, rows in enumerate(lists):
        rows += [(habit, *pair[side], "Islam", *home()) for habit, pair in BY_NAME.items()]
        rows += [(habit, *name(), "Islam", *pair[side]) for habit, pair in BY_ADDRESS.items()]
    results = unlisted.run(*(pd.DataFrame(rows, columns=COLUMNS) for rows in lists))
    return dict(zip(results.links["id_1"], results.links["id_2"], strict=True))


@pytest.mark.parametrize("habit", [*BY_NAME, *BY_ADDRESS])
def test_one_person_is_linked_despite(links, habit):
    assert links.get(habit) == habit
