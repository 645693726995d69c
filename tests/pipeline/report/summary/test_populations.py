import pytest

from tests.pipeline.report.summary.cases import publish, results_of, stratum
from unlisted.report.summary import cautions
from unlisted.report.summary.populations import read_populations
from unlisted_config import InputError, load_settings


def settings_with(folder, table):
    (folder / "populations.csv").write_text(table, encoding="utf-8")
    (folder / "unlisted.toml").write_text('[summary]\npopulations = "populations.csv"\n')
    return load_settings(folder / "unlisted.toml")


def test_rates_need_a_believable_population_for_each_state(tmp_path):
    settings = settings_with(
        tmp_path,
        "State,Year,Population\nKANO STATE,,1000000\nKano,2021,2000000\nLagos,2020,500000\n"
        "Yobe,2021,900\n",
    )
    places = [("Kano", 2020), ("Kano", 2021), ("Lagos", 2020), ("Lagos", 2021), ("Yobe", 2021)]
    strata = [stratum(*place, 300, 400, 80) for place in places]
    table = publish(results_of(*strata, config=settings), tmp_path)
    assert table["rate"].dropna().to_dict() == {
        ("Kano", "2020"): 148.9,
        ("Kano", "2021"): 74.45,
        ("Lagos", "2020"): 297.8,
        ("All states", "2020"): 198.53,
    }
    kano = table.loc["Kano", "2020"]
    assert (kano["rate_lower"], kano["rate_upper"]) == (kano["lower"] / 10, kano["upper"] / 10)
    assert cautions.NO_POPULATION in table.loc[("Lagos", "2021"), "notes"]
    assert cautions.SMALL_POPULATION in table.loc[("Yobe", "2021"), "notes"]


@pytest.mark.parametrize("cell", ["3178950", '"3,178,950"', "3 178 950", "3178950.0", "3178949.73"])
def test_a_population_as_people_type_it(tmp_path, cell):
    settings = settings_with(tmp_path, f"state,population\nAdamawa,{cell}\nKano,\n")
    populations = read_populations(settings)
    assert (populations.of("Adamawa", "2006"), populations.of("Kano", "2006")) == (3178950, None)


def test_lists_without_states_take_a_population_alone(tmp_path):
    settings = settings_with(tmp_path, "year,population\n2020,50000\n")
    assert read_populations(settings).of("all", "2020") == 50000


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ("state,people\nKano,5000\n", "needs rows under the columns"),
        ("state,population\nKano,many\n", "row 2: the population"),
        ("state,population\nKano,0\n", "row 2: the population"),
        ("state,population\nKano,-5000\n", "row 2: the population"),
        ("state,population\nKano,3.178\n", "row 2: the population"),
        ("state,year,population\nKano,06,5000\n", "row 2: the year"),
        ("state,population\nKano,5000\nkano,6000\n", "row 3: an earlier row"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, complaint):
    with pytest.raises(InputError, match=f"populations.csv.*{complaint}"):
        read_populations(settings_with(tmp_path, table))
