import doctest
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble import InputError, Network, read_network
from ecosemble.network import network, reading
from ecosemble.network.formats.registry import FORMATS
from ecosemble.network.grouping import grouped
from ecosemble.network.levels import heights, trophic_levels
from ecosemble.network.reading import as_network
from ecosemble.network.words import in_words

CHAIN = Network(["Fox", "Rabbit", "Grass"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])


@st.composite
def networks(draw):
    """With every field in use."""
    size, rng = draw(st.integers(2, 7)), np.random.default_rng(draw(st.integers(0, 9999)))
    signs = rng.choice([-1, 0, 1], (size, size))
    signs[0, 1] = 1
    own = np.eye(size, dtype=bool)
    unsigned = (signs > 0) & (rng.random((size, size)) < 0.4)
    uncertain = (signs != 0) & (rng.random((size, size)) < 0.5)
    possible = np.where(own, signs < 0, (signs > 0) & ((signs.T < 0) | unsigned.T))
    eats = possible & (rng.random((size, size)) < 0.8)
    known = eats.any(axis=1) & (rng.random(size) < 0.7)
    sized = (signs != 0) & (rng.random((size, size)) < 0.5)
    return Network(
        [f"s{k}" for k in rng.permutation(size)],
        signs,
        uncertain=uncertain,
        paired=uncertain & uncertain.T & ~own & (rng.random() < 0.5),
        unsigned=unsigned,
        eats=eats,
        diet=np.where(known[:, None], eats * rng.random((size, size)) / size, np.nan),
        sizes=np.where(sized[..., None], np.sort(rng.random((size, size, 2))), np.nan),
    )


def assert_same(first, second):
    assert first.species == second.species
    for name, matrix in first.matrices().items():
        np.testing.assert_allclose(second.matrices()[name].astype(float), matrix.astype(float), err_msg=name)


def of_diets(**diets):
    return read_network(pd.DataFrame(diets), prey="rows")


@pytest.mark.parametrize("module", [network, reading])
def test_the_docstrings_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


@given(networks())
def test_frames_and_graphs_hold_the_whole_network(web):
    assert_same(web, as_network(web.to_frame()))
    assert_same(web, as_network(web.to_networkx()))


def test_a_graph_keeps_the_network_through_its_files(read):
    web = of_diets(Pike={"Pike": 0.1, "Perch": 0.7}, Perch={"Pike": 0.25, "Shrimp": 0.75})
    for write in (nx.generate_graphml, nx.generate_gml):
        assert_same(web, read("\n".join(write(web.to_networkx()))))
    assert_same(web, read(web.to_frame().to_csv()))


def test_what_works_as_a_network(cases):
    frame = pd.DataFrame(CHAIN.signs, CHAIN.species, CHAIN.species)
    graph = nx.from_pandas_adjacency(frame.T, nx.DiGraph)
    for form in (
        frame,
        frame.where(frame != 0),
        frame.reset_index(drop=True),
        graph,
        cases / "no_row_names.csv",
    ):
        assert_same(CHAIN, as_network(form))
    assert as_network(CHAIN) is CHAIN
    with pytest.raises(InputError, match=r"type ndarray.*Network\(species, signs\)"):
        as_network(CHAIN.signs)
    with pytest.raises(InputError, match=r"the data frame, row 1, column 'Fox': '-3' is not a sign"):
        as_network(frame.assign(Fox=[-1, -3, 0]))


@given(st.integers(1, 30), st.integers(0, 999))
def test_reach_and_feedback_groups_agree_with_networkx(size, seed):
    links = np.random.default_rng(seed).random((size, size)) < 1.5 / size
    web, graph = Network(range(size), 1 * links), nx.DiGraph(links)
    assert [set(np.flatnonzero(row)) for row in web.reach()] == [
        nx.descendants(graph, i) | {i} for i in graph
    ]
    assert sorted(map(list, web.feedback_groups())) == sorted(
        map(sorted, nx.strongly_connected_components(graph))
    )


def marked(*pairs, value=True):
    matrix = np.zeros((3, 3), type(value))
    matrix[tuple(zip(*pairs, strict=True))] = value
    return matrix


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"unsigned": marked((1, 0))}, "effect of 'Fox' on 'Rabbit', so `signs` must hold 1"),
        ({"paired": marked((0, 1), (1, 0))}, "be uncertain and paired"),
        ({"paired": marked((0, 1)), "uncertain": marked((0, 1), (1, 0))}, "be uncertain and paired"),
        ({"eats": marked((0, 2))}, "'Fox' eats 'Grass', and the signs do not"),
        ({"diet": marked((0, 2), value=0.5)}, "share of 'Grass', which it does not eat"),
        ({"diet": marked((0, 1), value=1.5)}, "'Fox' sums to more than 1"),
        ({"diet": marked((0, 1), value=-0.5)}, "negative share"),
        ({"diet": marked((0, 1), value=np.nan)}, "NaN in the whole row"),
        ({"eats": [True]}, r"`eats` must have the shape \(3, 3\)"),
        ({"sizes": np.full((3, 3, 2), [np.nan, 1])}, "or are both NaN"),
    ],
)
def test_fields_that_disagree_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Network(CHAIN.species, CHAIN.signs, **fields)


def test_a_lost_link_takes_its_pairing_and_its_share_with_it():
    both = marked((0, 1), (1, 0))
    web = CHAIN.changed(uncertain=both, paired=both, diet=marked((0, 1), (1, 2), value=1.0))
    assert not web.changed(uncertain=marked((0, 1))).paired.any()
    cut = web.changed(signs=CHAIN.signs * ~marked((1, 0)))
    assert np.argwhere(cut.eats).tolist() == np.argwhere(cut.diet).tolist() == [[1, 2]]
    assert np.array_equal(cut.changed(signs=CHAIN.signs).eats, CHAIN.eats)


def test_the_new_fields_are_put_in_words(cases):
    words = in_words(read_network(cases / "diet.csv"))
    assert (
        "Trout eats its own kind (5%), Snail (25%), Mayfly (50%).\nTrout gets 20% of its food from" in words
    )
    assert words.count("outside") == 1
    words = in_words(read_network(cases / "eat_each_other.csv"))
    assert "Pike is helped or harmed by Perch (they eat each other)." in words
    assert "Pike is helped by Perch" not in words
    words = in_words(read_network(cases / "qpress_export.csv"))
    assert "Owl is helped by Hare (uncertain, together with the link back)." in words


def test_reading_a_table_imports_nothing_slow(project):
    program = (
        "import sys; from ecosemble import read_network; read_network('config/networks/reef.csv'); "
        "print({'pandas', 'networkx', 'scipy', 'numba', 'pydot', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=project, text=True).strip() == "set()"


def test_the_docs_format_needs_only_to_be_registered(project, tmp_path, monkeypatch):
    page = (project / "docs" / "networks.md").read_text(encoding="utf-8")
    names = {}
    monkeypatch.chdir(tmp_path)
    exec(page.partition("## Adding a format")[2].split("```")[1].removeprefix("python"), names)
    monkeypatch.setattr(reading, "FORMATS", {"chains": names["KIND"], **FORMATS})
    web = read_network("meadow.txt")
    assert dict(zip(web.species, trophic_levels(web), strict=True)) == {
        "Grass": 1,
        "Rabbit": 2,
        "Vole": 2,
        "Fox": 3,
    }


def test_trophic_levels_weigh_the_diet_and_pass_over_cannibalism_and_imports():
    web = of_diets(
        Cod={"Cod": 0.1, "Krill": 0.6, "Kelp": 0.2}, Krill={"Kelp": 1}, A={"B": 1}, B={"A": 1}, C={"A": 1}
    )
    levels = dict(zip(web.species, trophic_levels(web), strict=True))
    assert levels == pytest.approx({"Cod": 2.75, "Krill": 2, "Kelp": 1, "A": 1, "B": 1, "C": 2})


@given(st.integers(3, 12), st.integers(0, 999))
def test_trophic_levels_agree_with_networkx(size, seed):
    eats = np.random.default_rng(seed).random((size, size)) < 0.3
    eats[0], eats[1:, 0] = False, True
    np.fill_diagonal(eats, False)
    graph = nx.DiGraph(eats.T)
    levels = nx.trophic_levels(graph)
    np.testing.assert_allclose(trophic_levels(read_network(graph, prey="rows")), [levels[k] for k in graph])


def test_heights_break_a_loop_at_its_weakest_link(read):
    web = read("Soil -> Herb\nSoil -> Tree\nHerb *-> Goose\nTree -> Goose\nGoose -> Soil\nFox -* Goose")
    assert heights(web).tolist() == pytest.approx([1, 2, 2, 3, 4])


def test_a_group_averages_its_diets_and_eats_its_own_kind():
    web = of_diets(Cod={"Sprat": 0.5, "Krill": 0.3}, Sprat={"Krill": 1}, Seal={"Cod": 0.4, "Sprat": 0.6})
    weights = [{"Cod": 1, "Sprat": 3}.get(name, np.nan) for name in web.species]
    fish = grouped(web, {"Fish": ["cod", "Sprat"]}, "groups", weights)
    assert fish.species == ("Fish", "Krill", "Seal")
    assert fish.signs.tolist() == [[-1, 1, -1], [-1, -1, 0], [1, 0, -1]]
    assert np.argwhere(fish.eats).tolist() == [[0, 0], [0, 1], [2, 0]]
    np.testing.assert_allclose(fish.diet, [[0.5 / 4, 3.3 / 4, 0], [np.nan] * 3, [1, 0, 0]])


def test_a_group_is_as_sure_as_its_surest_member(read):
    web = read("A *--> C\nB *--> C\nA --> D\nB -> D\nA -> E\nB -* E\nA -> B")
    merged = grouped(web, {"AB": ["A", "B"]}, "groups")
    assert merged.species == ("AB", "C", "D", "E")
    assert merged.signs[:, 0].tolist() == [-1, 1, 1, 1]
    assert np.argwhere(merged.unsigned).tolist() == [[3, 0]]
    assert np.argwhere(merged.uncertain).tolist() == np.argwhere(merged.paired).tolist() == [[0, 1], [1, 0]]
    assert "members of 'AB' help each other" in merged.notes[-1]


@given(networks())
def test_grouping_agrees_with_a_quotient_graph(web):
    assert_same(web, grouped(web, {name: [name] for name in web.species}, "groups"))
    members = list(web.species[::2])
    merged, graph = grouped(web, {"all": members}, "groups").to_networkx(), web.to_networkx()
    quotient = nx.relabel_nodes(nx.MultiDiGraph(graph), dict.fromkeys(members, "all"))
    between = {(a, b) for a, b in quotient.edges() if a != b}
    assert {(a, b) for a, b in merged.edges if a != b} == between
    for pair in between:
        links, link = list(quotient.get_edge_data(*pair).values()), merged.edges[pair]
        conflict = len({one["sign"] for one in links}) > 1 or any(one.get("unsigned") for one in links)
        assert link.get("unsigned", False) == conflict
        assert link["uncertain"] == all(one["uncertain"] for one in links)
        np.testing.assert_equal(
            link.get("max_size", np.nan), np.max([one.get("max_size", np.nan) for one in links])
        )


@pytest.mark.parametrize(
    ("groups", "weights", "message"),
    [
        ({"Prey": ["Rabit"]}, None, "groups.Prey: there is no species 'Rabit'. Did you mean 'Rabbit'"),
        ({"A": ["Fox"], "B": ["fox"]}, None, "groups.B: 'fox' is already in 'A'"),
        ({"Fox": ["Rabbit"]}, None, "groups.Fox: another species or group has this name"),
        ({"A": []}, None, "groups.A: this group is empty"),
        ({"A": ["Fox"]}, [1, 2], "must be 3 finite numbers"),
        ({"A": ["Fox", "Rabbit"]}, [1, np.nan, 1], "'Rabbit' has no weight"),
    ],
)
def test_a_bad_group_is_named(groups, weights, message):
    with pytest.raises(InputError, match=message):
        grouped(CHAIN.changed(diet=marked((0, 1), (1, 2), value=1.0)), groups, "groups", weights)
