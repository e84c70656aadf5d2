import numpy as np
import pandas as pd
import pytest

from ecosemble.errors import InputError
from ecosemble.fit.checks import looks_steady, misfits
from ecosemble.fit.observations import Observations
from ecosemble.fit.reading import read_biomass
from ecosemble.io.layout import Layout
from ecosemble.network.food_web import FoodWeb
from ecosemble.papers.atn_recovery.synthetic import observe

WEB = FoodWeb(["Algae", "Water flea"], [(1, 0)])


def read(tmp_path, text):
    (tmp_path / "biomass.csv").write_text(text)
    return read_biomass(tmp_path / "biomass.csv", WEB)


@pytest.mark.parametrize(
    "text",
    [
        "water_flea,Time (days),algae\n0.4,7.5,NA\n0.2,0,1\n,2,0\n0.3,2,3\n",
        ",t,Algae,Water flea,Notes\n1,0,1,0.2,\n2,2,0,0.3,rain\n3,2,3,,\n4,7.5,,0.4,\n",
        "yr,guild,biomass,n,soak time\n0,Algae,1,9,5\n2,Algae,0,9,5\n2,Algae,3,9,5\n"
        "0,Water flea,0.2,9,5\n7.5,Water flea,0.4,9,5\n2,Water flea,0.3,9,5\n",
        "year;species;biomass\n0;Algae;1\n2;Algae;0\n2;Algae;3\n"
        "0;Water flea;0,2\n7,5;Water flea;0,4\n2;Water flea;0,3\n",
    ],
)
def test_wide_and_long_tables_with_gaps_and_replicates_read_alike(tmp_path, text):
    data = read(tmp_path, text)
    assert data.times.tolist() == [0, 2, 2, 7.5]
    np.testing.assert_array_equal(data.biomass, [[1, 0.2], [0, 0.3], [3, np.nan], [np.nan, 0.4]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "time,Algae,Water flea\n0,1,1\n1,-0.2,1\n2,1,1\n",
            "line 3, column 'Algae': a biomass of -0.2 is negative",
        ),
        (
            "time,Algae,Water fleas\n0,1,1\n",
            "'Water fleas' is not a species of the web.*Did you mean 'Water flea'",
        ),
        ("time,Algae\n0,1\n1,1\n2,1\n", "'Water flea' is in the feeding links but not here"),
        ("Algae,Water flea\n1,1\n", "no column gives the times"),
        ("year,week,Algae,Water flea\n1,1,1,1\n", "a second column gives times.*with `time`"),
        ("time,Algae,algae,Water flea\n0,1,1,1\n", "a second column has this name"),
        ("time,Algae,Water flea\n0,1,1\n,1,1\n", "line 3, column 'time': this row has no time"),
        ("time,Algae,Water flea\n0,1,1\n1,1,1\n2,,\n", "fewer than 3 times"),
        ("time,Algae,Water flea\n0,1,0\n1,1,0\n2,1,0\n", "'Water flea' is always 0"),
    ],
)
def test_a_bad_table_of_biomass_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_steady_data_are_told_from_disturbed_ones(ecosystem):
    rng = np.random.default_rng(0)
    verdicts = np.array([list(map(looks_steady, observe(ecosystem, 0.15, rng))) for _ in range(12)])
    assert verdicts[:, 0].sum() >= 11
    assert not verdicts[:, 1].any()
    assert looks_steady(Observations(np.arange(10.0), np.full((10, 2), 0.1)))


def test_a_guild_that_the_fit_misses_is_named(ecosystem):
    data, fitted = observe(ecosystem, 0.2, np.random.default_rng(0))[0], ecosystem.dynamics[:31].copy()
    fitted[:, 3] *= 2
    assert {guild: one.kind for guild, one in misfits(data, fitted).items()} == {3: "level"}


@pytest.mark.parametrize("count", [4, 40])
def test_a_guild_fitted_at_nothing_is_named_however_noisy_its_data(count):
    values = np.resize([5.0, 300.0, 2.0, 105.0], (count, 1))
    (found,) = misfits(Observations(np.arange(count), values), np.full((count, 1), 1e-46)).values()
    assert found == ("level", "is fitted at 1e-46 on average, and observed at 103")


def test_a_flat_fit_to_cycles_is_named_and_one_to_noise_is_not():
    times, flat = np.arange(18.0), np.full((18, 1), 12.0)
    cycling = 12 + 11 * np.sin(2 * np.pi * times / 8)[:, None]
    assert misfits(Observations(times, cycling), flat)[0].kind == "cycles"
    noises = np.random.default_rng(0).normal(12, 4, (200, 18, 1))
    assert np.mean([bool(misfits(Observations(times, noise), flat)) for noise in noises]) < 0.04


@pytest.mark.parametrize(
    ("file", "guilds", "keys", "unmeasured", "count"),
    [
        ("C1", ["algae", "rotifers"], {}, [], None),
        ("hudson-bay-lynx-hare", ["Hare", "Lynx"], {}, [], 42),
        ("huffaker_1963", ["Prey", "Predator"], {"where": {"Figure": "3b"}}, [], 118),
        (
            "gause_1934_book_f32",
            ["Prey", "Predator"],
            {"rename": {"Individuals_Prey": "Prey", "Individuals_Predator": "Predator"}},
            [],
            34,
        ),
        ("Dipo_counts", ["Seeds", "Rats"], {"rename": {"n": "Rats"}, "where": {"plot": 4}}, ["Seeds"], 54),
        ("SmallGranivores", ["Seeds", "Mice"], {"rename": {"n": "Mice"}}, ["Seeds"], 540),
        (
            "species_biomass_BEEP_OES",
            ["Bacteria", "Colp"],
            {"value": "species_biomass", "where": {"microcosmID": 2}},
            ["Bacteria"],
            19,
        ),
    ],
)
def test_real_sheets_are_read_as_saved(shared_data, file, guilds, keys, unmeasured, count):
    path = shared_data / "series" / f"{file}.csv"
    data = read_biomass(path, FoodWeb(guilds, [(1, 0)]), Layout.from_settings(keys), unmeasured)
    assert data.counts.sum() == (count or pd.read_csv(path).iloc[:, 1:3].count().sum())
