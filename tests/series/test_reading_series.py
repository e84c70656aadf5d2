import numpy as np
import pandas as pd
import pytest
from plain_series import PAIR, sheet, study_of

from ecosemble.errors import InputError
from ecosemble.network.network import Network
from ecosemble.study.reading import read_study

TABLE = sheet(np.arange(2000, 2006), [[30.5, 4], [47, 6], [70, 0], [77, 35], [36, 59], [20, 41]])
PLOTS = pd.concat(
    [TABLE.assign(plot="a", fence="no"), TABLE.assign(plot="b", fence="yes", Lynx=0)], ignore_index=True
)


def test_counts_zeros_and_the_default_prior_are_found_and_said():
    study = read_study(study_of(TABLE.assign(Hare=[30.5, 0, 70, 77, 36, 20])))
    records, words = study.series.records, " ".join(study.known_words())
    assert (records.counted.tolist(), records.detection.tolist()) == ([False, True], [20, 0])
    assert "Poisson error: Lynx" in words and "Hare 20" in words
    assert study.candidates[0].kind.key == "centred" and not study.at_rest


def test_plots_hold_their_own_species_and_today_is_the_fullest_unless_one_is_named():
    study = read_study(study_of(PLOTS))
    assert [site.holds.tolist() for site in study.series.records.sites] == [[True, True], [True, False]]
    assert (study.series.starts, study.today.tolist()) == ((0,), [True, True])
    study = read_study(study_of(PLOTS, series={"start_from": {"fence": "yes"}}))
    assert (study.series.starts, study.today.tolist()) == ((1,), [True, False])


def test_tables_are_one_place_unless_they_repeat_a_species():
    def sites(*tables):
        return len(
            read_study(
                {"network": PAIR, "known": {"series": [{"table": t} for t in tables]}}
            ).series.records.sites
        )

    assert sites(TABLE[:3], TABLE[3:]) == 1
    with pytest.raises(InputError, match="names no site, and another table does"):
        sites(PLOTS.drop(columns="Lynx"), TABLE.drop(columns="Hare"))
    assert (sites(TABLE.drop(columns="Hare"), TABLE.drop(columns="Lynx")), sites(TABLE, TABLE)) == (1, 2)


@pytest.mark.parametrize(
    ("unit", "times"), [("years", [2020, 2020.5, 2021, 2021.5]), ("weeks", [0, 26, 52.3, 78.1])]
)
def test_dates_become_the_studys_unit(unit, times):
    table = TABLE[:4].assign(time=["2020-01-01", "2020-07-01", "2021-01-01", "2021-07-01"])
    series = {"events": [{"at": "2020-07-01", "pulse": {"Hare": 0.5}}]}
    records = read_study(study_of(table, series=series, time_unit=unit)).series.records
    np.testing.assert_allclose(np.unique(records.times), times, atol=0.05)
    assert records.sites[0].steps[0].at in records.times


def test_values_of_a_species_that_an_event_removed_are_reported():
    study = read_study(study_of(TABLE, series={"events": [{"at": 2003.5, "eradicate": "Lynx"}]}))
    assert "Lynx was absent when 2 of its values are above 0, as at 2004" in study.series.cautions[0]
    assert study.today.tolist() == [True, False]


@pytest.mark.parametrize(
    ("table", "series", "keys", "message"),
    [
        (TABLE.assign(Hare=-1), {}, {}, "row 0, column 'Hare': -1 is negative"),
        (TABLE[:3], {}, {}, "no site has values at 4 times"),
        (TABLE.assign(Hare=0, Lynx=0), {}, {}, "no value above 0"),
        (PLOTS.drop(columns="fence").rename(columns={"plot": "sex"}), {}, {}, "rows differ in sex"),
        (TABLE.melt("time", var_name="species"), {"rename": {"Lynx": "Hare"}}, {}, "are read as one species"),
        (
            TABLE,
            {},
            {"network": {"file": PAIR, "groups": {"All": ["Hare", "Lynx"]}}},
            "is in the group 'All'",
        ),
        (
            TABLE,
            {"events": [{"control": {"Lynx": 0.5}}, {"at": 2003, "pulse": {"Lynx": 2}}]},
            {},
            "would undo",
        ),
        (
            PLOTS.rename(columns={"plot": "p"}).assign(p=range(12), fence=range(12)),
            {},
            {},
            "rows differ in p and fence",
        ),
        (PLOTS, {"start_from": "c"}, {}, "has no site 'c'"),
        (PLOTS, {"start_from": ["a", "b"]}, {}, "end with the same species"),
        (
            TABLE,
            {"events": [{"at": 2030, "eradicate": "Lynx"}]},
            {},
            "events.0.at: this is after the last value",
        ),
        (TABLE, {"events": [{"at": 3, "pulse": {"Lynx": 0.5}}]}, {}, "before the first value"),
        (TABLE, {"events": [{"at": "2002-03-01", "pulse": {"Lynx": 0.5}}]}, {}, "The series has no dates"),
        (TABLE, {"events": [{"at": 2002, "press": {"Lynx": "up"}}]}, {}, "has no size"),
        (TABLE, {"counts": True}, {}, "counts are whole numbers"),
        (
            TABLE.assign(time=[f"2020-01-{day}" for day in range(13, 19)]),
            {},
            {"time_unit": "ticks"},
            "has no length",
        ),
        (TABLE, {}, {"actions": {"Add": {"introduce": {"Lynx": 3}}}}, "ends with Lynx there"),
        (PLOTS, {}, {"model": "gompertz"}, "Lynx cannot be absent"),
        (TABLE, {}, {"model": "saturating", "priors": {"handling": 1}}, "works out 'handling'"),
        (TABLE, {}, {"model": "allometric"}, "takes 'mass', and none is given for 'Hare'"),
    ],
)
def test_a_series_that_cannot_be_used_is_refused(table, series, keys, message):
    with pytest.raises(InputError, match=message):
        read_study(study_of(table, series=series, **keys))


@pytest.mark.parametrize(
    ("time", "message"),
    [(2002, "fewer than 4 times to fit"), (2030, "no value is as late as 2030"), ("soon", "not a number")],
)
def test_a_useless_hold_out_is_refused(time, message):
    with pytest.raises(InputError, match=message):
        read_study(study_of(TABLE), time)


def test_a_hold_out_and_the_centred_prior_need_a_series():
    with pytest.raises(InputError, match="no counts over time to hold out"):
        read_study({"network": PAIR}, 2000)
    with pytest.raises(InputError, match="centred takes its scales"):
        read_study({"network": PAIR, "priors": {"kind": "centred"}})


CILIATES = ["Colp", "Dexio", "Loxo", "Para", "Spiro", "Tetra"]


@pytest.mark.parametrize(
    ("names", "tables", "values", "sites"),
    [
        (["algae", "rotifers"], {"C1.csv": {}}, None, 1),
        (["Prey", "Predator"], {"huffaker_1963.csv": {}}, 165, 2),
        (
            ["Rats", "Mice"],
            {"Dipo_counts.csv": {"rename": {"n": "Rats"}}, "SmallGranivores.csv": {"rename": {"n": "Mice"}}},
            1080,
            10,
        ),
        (
            CILIATES,
            {"species_biomass_BEEP_OES.csv": {"value": "species_biomass", "where": {"temperature": 19}}},
            6479,
            109,
        ),
    ],
)
def test_real_sheets_are_read_as_they_were_saved(shared_data, names, tables, values, sites):
    """Six of the ciliates' 115 jars have only blanks."""
    series = [{"table": shared_data / "series" / file} | keys for file, keys in tables.items()]
    network = Network(names, -np.ones((len(names),) * 2, int))
    records = read_study({"network": network, "known": {"series": series}}).series.records
    expected = values or pd.read_csv(series[0]["table"], skipinitialspace=True).iloc[:, 1:3].count().sum()
    assert (len(records.values), len(records.sites)) == (expected, sites)


def test_held_out_values_decide_nothing_that_is_fitted_and_are_all_scored():
    later = PLOTS.assign(Lynx=PLOTS["Lynx"].where(PLOTS["time"] < 2005, 3.3))
    one, other = (read_study(study_of(table), 2005) for table in (PLOTS, later))
    assert one.sampling_digest("lotka_volterra") == other.sampling_digest("lotka_volterra")
    assert (other.series.records.times >= 2005).sum() == 4


def test_a_site_that_ended_early_is_not_today_and_likely_slips_are_reported():
    table = pd.concat(
        [TABLE.assign(plot="a"), TABLE[:1].assign(plot="b"), TABLE.assign(plot="c", Lynx=np.nan)]
    )
    series = read_study(study_of(table.reset_index(drop=True))).series
    assert series.starts == (0,)
    assert "only one time at the site b" in series.cautions[0]
    assert "Lynx has only blanks at the site c" in series.cautions[1]


def test_the_unit_of_time_comes_from_the_heading_and_a_year_is_a_year():
    weekly = TABLE.rename(columns={"time": "Week"})
    assert read_study(study_of(weekly)).time_unit == "weeks"
    assert "read as days" in read_study(study_of(weekly, time_unit="days")).series.cautions[0]
    dated = TABLE.assign(time=[f"{year}-01-01" for year in range(1991, 1997)])
    assert read_study(study_of(dated), 1996).series.fitted.times.max() == 1995
    with pytest.raises(InputError, match="1996 could be a year"):
        read_study(study_of(dated, time_unit="days"), 1996)
