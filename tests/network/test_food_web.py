import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble.errors import InputError
from ecosemble.fit.feeding_links import read_food_web
from ecosemble.papers.atn_recovery.niche import niche_diets, niche_web


def read(tmp_path, text):
    (tmp_path / "links.csv").write_text(text)
    return read_food_web(tmp_path / "links.csv")


def test_niche_diets_are_intervals_with_the_expected_connectance():
    rng = np.random.default_rng(0)
    diets = np.array([niche_diets(40, 0.15, rng) for _ in range(1000)])
    assert diets.mean() == pytest.approx(0.15, abs=0.004)
    assert (np.diff(diets.astype(int), prepend=0) == 1).sum(axis=2).max() == 1


@given(st.integers(5, 25), st.integers(0, 2**32))
def test_every_guild_of_a_niche_web_is_linked_and_fed(size, seed):
    web = niche_web(size, 0.15, np.random.default_rng(seed))
    assert set(web.links.ravel()) == set(range(size))
    for guild in np.flatnonzero(~web.is_producer):
        assert web.distance[guild] == 1 + web.distance[web.links[web.links[:, 0] == guild, 1]].min()


def test_links_are_read_by_the_names_of_their_columns(tmp_path):
    web = read(tmp_path, "Prey;Predator\nAlgae;Water flea\nwater.flea;Perch\nPerch;Perch\nAlgae;Water flea\n")
    assert web.link_names == ["Water flea eats Algae", "Perch eats Water flea", "Perch eats Perch"]
    assert web.distance.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "consumer,resource\nsnail,algae\npike,perch\nperch,pike\n",
            r"links.csv: No food chain.*'perch', 'pike'",
        ),
        ("consumer,resource\nsnail,algae\npike,pike\n", "No food chain leads from 'pike'"),
        ("from,to\nalgae,snail\n", "one column named 'consumer'"),
        ("consumer,resource\nsnail,algae\nalgae,\n", "line 3, column 'resource': this cell is empty"),
    ],
)
def test_a_bad_table_of_links_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
