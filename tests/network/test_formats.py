import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble import InputError, load_ensemble, read_network
from ecosemble.cli.main import main
from ecosemble.io.table import name_key

SPECIES = ("Fox", "Short-tailed rat", "Grass")
SIGNS = [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]]
DOUBTED = [[1, 2], [2, 1]]


def dia(*lines):
    def choice(name, value):
        return f'<dia:attribute name="{name}"><dia:enum val="{value}"/></dia:attribute>'

    shapes = [
        f'<dia:object type="Flowchart - Box" id="O{k}"><dia:attribute name="text"><dia:composite>'
        f"<dia:string>#{name}#</dia:string></dia:composite></dia:attribute></dia:object>"
        for k, name in enumerate(SPECIES)
    ] + [
        f'<dia:object type="Standard - Line" id="L">{choice("start_arrow", tail)}{choice("end_arrow", head)}'
        f'{choice("line_style", style)}<dia:connections><dia:connection handle="1" to="O{end}"/>'
        f'<dia:connection handle="0" to="O{start}"/></dia:connections></dia:object>'
        for start, tail, style, head, end in lines
    ]
    return f'<?xml version="1.0"?><dia:diagram xmlns:dia="urn:dia">{"".join(shapes)}</dia:diagram>'.encode()


DRAWING = dia((0, 1, 0, 8, 1), (2, 8, 1, 1, 1))
FORMS = {
    "matrix with twos": (
        b",Fox,Short-tailed rat,Grass\nFox,-1,1,\nShort-tailed rat,-1,-1,2\nGrass,,-2,-1",
        {"twos": "uncertain"},
    ),
    "rows affecting": (
        b",Fox,Short-tailed rat,Grass\nFox,,-,\nShort-tailed rat,+,,-?\nGrass,,+?,",
        {"rows": "affecting"},
    ),
    "edge list of kinds": (
        b"From,To,Type,Uncertain\nFox,Short-tailed rat,eats,\ngrass,short-tailed RAT,Eaten by,yes",
        {},
    ),
    "edge list of signs": (
        b"sign;target;source\n-;Short-tailed rat;Fox\n1;Fox;Short-tailed rat\n"
        b"-?;Grass;Short-tailed rat\n+?;Short-tailed rat;Grass",
        {},
    ),
    "arrows": ("# Our web\nFox <-* Short-tailed rat\n\nGrass*-->Short-tailed rat\n".encode("utf-16"), {}),
    "names last": (
        b"Fox,Short-tailed rat,Grass,who\n-1,1,0,Fox\n-1,-1,+?,Short-tailed rat\n0,-?,-1,Grass",
        {},
    ),
    "names last, under a blank": (
        b"Grass,Short-tailed rat,Fox,\n0,1,-1,Fox\n+?,-1,-1,Short-tailed rat\n-1,-?,0,Grass",
        {},
    ),
    "names last, under nothing": (
        b"Grass,Short-tailed rat,Fox\n0,1,-1,Fox\n+?,-1,-1,Short-tailed rat\n-1,-?,0,Grass",
        {},
    ),
    "names below": (b"Fox,-1,1,0\nShort-tailed rat,-1,-1,+?\nGrass,0,-?,-1\n,Fox,Short-tailed rat,Grass", {}),
    "R's row numbers": (b'"","Fox","Short-tailed rat","Grass"\n"1",-1,1,0\n"2",-1,-1,+?\n"3",0,-?,-1', {}),
    "R's write.table": (b'"Fox" "Short-tailed rat" "Grass"\n"1" -1 1 0\n"2" -1 -1 +?\n"3" 0 -? -1', {}),
    "numbers, then names": (
        b",who,Fox,Short-tailed rat,Grass\n0,Fox,-,+,\n1,Short-tailed rat,-,-,+?\n2,Grass,,-?,-",
        {},
    ),
    "ticks as remarks": (
        b",Fox,Short-tailed rat,Grass,seen\nFox,-,+,,yes\nShort-tailed rat,-,-,+?,no\nGrass,,-?,-,x",
        {},
    ),
    "DOT, as QPress draws": (
        b'digraph web {\n edge [dir=both, arrowtail=dot]\n Fox\n "Short-tailed rat" -> Fox\n'
        b' Grass -> "Short-tailed rat" [style=dashed]\n}',
        {},
    ),
    "DOT with labels": (
        b'// ours\ndigraph {\n f [label="Fox"]; r [label="Short-tailed\\nrat"]\n'
        b' subgraph up {edge [label="+"]; r -> f}\n'
        b' f -> r [label="-"]; r -> Grass:n [label="-?"]; Grass -> r [label="+?"]}',
        {},
    ),
    "drawing": (DRAWING, {}),
    "compressed drawing": (gzip.compress(DRAWING), {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_web(read, form):
    content, options = FORMS[form]
    network = read(content, **options)
    assert list(map(name_key, network.species)) == list(map(name_key, SPECIES))
    assert network.signs.tolist() == SIGNS
    assert np.argwhere(network.uncertain).tolist() == DOUBTED


@given(st.integers(2, 6), st.integers(0, 999))
def test_an_edge_list_and_a_matrix_of_one_web_agree(tmp_path_factory, size, seed):
    signs = np.random.default_rng(seed).choice([-1, 0, 1], (size, size))
    signs[0, 0] = -1
    file = tmp_path_factory.mktemp("web") / "web.csv"
    file.write_text(
        "from,to,sign\n" + "".join(f"s{j},s{i},{sign}\n" for (j, i), sign in np.ndenumerate(signs.T))
    )
    np.testing.assert_array_equal(read_network(file).signs, signs)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (b"Fox -* Fox\nFox <>--* Short-tailed rat\nGrass --> Fox", {}),
        (dia((0, 0, 0, 8, 0), (0, 5, 1, 8, 1), (2, 0, 1, 1, 0)), {}),
        (
            b"From,To,Group,Type,Pair\nFox,Fox,0,N,1\nFox,Rat,1,N,2\nRat,Fox,1,U,2\nGrass,Fox,2,P,3\nFox,Grass,2,Z,3",
            {},
        ),
    ],
    ids=["text", "drawing", "table"],
)
def test_qpress_lines_keep_their_unknown_signs_and_their_pairs(read, content, options):
    web = read(content, **options)
    assert web.signs.tolist() == [[-1, 1, 1], [-1, 0, 0], [0, 0, 0]]
    assert np.argwhere(web.unsigned).tolist() == [[0, 1]]
    assert np.argwhere(web.uncertain).tolist() == [[0, 1], [0, 2], [1, 0]]
    assert np.argwhere(web.paired).tolist() == [[0, 1], [1, 0]]
    assert not web.eats.any()


def test_two_uncertain_lines_between_one_pair_are_not_paired(read):
    web = read("A --> B\nB --* A")
    assert web.uncertain.sum() == 2 and not web.paired.any()


PROJECT = (
    '{"info": {"name": "Marsh"}, "concepts": ['
    '{"id": "a", "name": "Rain", "relationships": [{"id": "b", "influence": "0.5"},'
    '{"id": "c", "influence": 0}]},'
    '{"id": "b", "name": "Grass", "relationships": [{"id": "c", "influence": 1}]},'
    '{"id": "c", "name": "Goose", "relationships": [{"id": "b", "influence": -0.25}]}]}'
)
OLD_PROJECT = "<mentalModeler><concepts>{}</concepts></mentalModeler>".format(
    "".join(
        f"<concept><id>{k}</id><name><![CDATA[{name}]]></name><relationships><relationship><id>{to}</id>"
        f"<influence>{weight}</influence></relationship></relationships></concept>"
        for k, (name, to, weight) in enumerate([("Rain", 1, "M+"), ("Grass", 2, "1"), ("Goose", 1, "L-")])
    )
)


def test_a_concept_map_is_the_same_in_each_of_its_forms(read, cases):
    with pytest.raises(InputError, match=r"--twos sign.*--rows affecting"):
        read_network(cases / "concept_map.csv")
    table = read_network(cases / "concept_map.csv", rows="affecting", twos="sign")
    for web in (table, read(PROJECT), read(OLD_PROJECT)):
        assert web.species == ("Rain", "Grass", "Goose")
        assert web.signs.tolist() == [[-1, 0, 0], [1, -1, -1], [0, 1, -1]]
    assert "no weight, and are left out: 'Rain' to 'Goose'" in read(PROJECT).notes[0]
    assert read(PROJECT, twos="strength").sizes[1, 2].tolist() == [0, 0.25]


def test_the_cases_of_effects(cases):
    chain = read_network(cases / "no_row_names.csv")
    assert (chain.species, chain.signs.tolist()) == (("Fox", "Rabbit", "Grass"), SIGNS)
    assert "in the order of the columns" in chain.notes[0]
    hares = read_network(cases / "qpress_export.csv")
    assert hares.species == ("Hare", "Lynx", "Owl")
    assert hares.signs.tolist() == [[-1, -1, -1], [1, -1, 0], [1, 0, -1]]
    assert np.argwhere(hares.uncertain).tolist() == np.argwhere(hares.paired).tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize(
    "content",
    [
        ",Predator,Prey\nPredator,-1,1\nPrey,-1,-1",
        "Predator,Prey\n-1,1\n-1,-1",
        "Prey,1,2\n1,-,+\n2,-,-",
        "Prey,Sum,A\nSum,-1,1\nA,-1,-1",
    ],
)
def test_a_matrix_stays_one_whatever_its_species_are_called(read, content):
    assert read(content).signs.tolist() == [[-1, 1], [-1, -1]]


def test_twos_as_strengths_or_signs(read):
    content = b",A,B\nA,-0.5,2\nB,-1,0"
    assert read(content, twos="strength").sizes[0].tolist() == [[0, 0.5], [0, 2]]
    by_sign = read(content, twos="sign")
    assert by_sign.signs.tolist() == [[-1, 1], [-1, 0]]
    assert np.isnan(by_sign.sizes).all()
    assert not by_sign.uncertain.any()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            b"from,to,sign\nA,B,+\na,b,-",
            {},
            "line 3: the effect of 'a' on 'b' has the opposite sign at line 2",
        ),
        (b"from,to\nA,B", {}, "needs a column named sign"),
        (b"from,to,sign\nA,B,postive", {}, "line 2.*Did you mean 'positive'"),
        (b"from,to,sign\nA,,+", {}, "line 2, column 'to': this cell is empty"),
        (b"from,to,sign\nA,B,2", {}, "--twos uncertain"),
        (b"from,to,sign\nA,B,+", {"rows": "affecting"}, "Leave out --rows"),
        (b"A -> B\nB -> C\nC eats A", {}, "line 3: 'C eats A' is not two names"),
        (dia((0, 0, 0, 7, 1)), {}, "from 'Fox' to 'Short-tailed rat': this arrowhead has no meaning"),
        (dia((0, 0, 0, 1, 9)), {}, "does not join two species .its other end is at 'Fox'"),
        (
            b"From,To,Group,Type,Pair\nA,B,1,P,1\nB,C,1,P,1",
            {},
            "line 3, column 'Pair': line 2 has this number",
        ),
        (b"From,To,Group,Type,Pair\nA,B,1,P,1\nB,C,1,Q,2", {}, "'Q' is no type of link"),
        (b"A -> B", {"prey": "rows"}, "Leave out --prey"),
        (b"from,to,sign\nA,B,+", {"prey": "rows"}, "Leave out --prey"),
        (b"A,B,C\n-1,1,0\n-1,-1,1", {}, "2 rows for 3 columns"),
        (b"-1,1,0\n-1,-1,1\n0,-1,-1", {}, "names no species"),
        (b",A,B\nC,0,-1\nD,1,0", {}, "no column is named 'C'"),
        (PROJECT[:-9].encode(), {}, "not a readable Mental Modeler project"),
        (
            PROJECT.replace('"id": "b", "inf', '"id": "z", "inf').encode(),
            {},
            "from 'Rain' ends at no concept",
        ),
        (PROJECT.replace("0.5", "much").encode(), {}, "from 'Rain' to 'Grass': 'much' is no weight"),
        (DRAWING[:-30], {}, "not a readable Dia drawing"),
        (b",A\nA,-1", {"upper": b",A\nA,1"}, "leaves the sign open"),
        (b",A\nA,-1", {"upper": b",A\nA,-2"}, "above its upper bound"),
        (b",A\nA,-1", {"upper": b",B\nB,0"}, "in only one of"),
    ],
)
def test_what_is_ambiguous_is_named(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_bounds_become_the_prior_and_are_stored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "low.csv").write_text(",A,B\nA,-3,0.1\nB,-0.2,-1")
    (tmp_path / "high.csv").write_text(",B,A\nB,-1,\nA,0.3,-2")
    assert main(["sample", "low.csv", "--upper", "high.csv", "--out", "out.h5", "--size", "2000"]) == 0
    ensemble = load_ensemble("out.h5")
    np.testing.assert_allclose(ensemble.links.min(axis=0), [-3, 0.1, -0.2, -1], atol=0.01)
    np.testing.assert_allclose(ensemble.links.max(axis=0), [-2, 0.3, 0, -1], atol=0.01)
    assert ensemble.network.sizes[0].tolist() == [[2, 3], [0.1, 0.3]]


def test_check_reads_the_web_back_and_draws_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "web.csv").write_text("from,to,sign\n$\\frac$,<b>Kākā,+\n=Rat,<b>Kākā,-?\n", encoding="utf-8")
    assert main(["check", "web.csv"]) == 0
    printed = capsys.readouterr()
    assert "<b>Kākā is helped by $\\frac$.\n<b>Kākā is harmed by =Rat (uncertain)." in printed.out
    assert "lists no self-limitation" in printed.err
    assert (tmp_path / "web.network.png").read_bytes().startswith(b"\x89PNG")


def test_other_peoples_files(shared_data, project):
    folder, ours = shared_data / "networks", project / "config" / "networks"
    semiarid = read_network(folder / "interactions_SemiaridAustralia.xlsx")
    np.testing.assert_array_equal(semiarid.signs, read_network(ours / "semiarid.csv").signs)

    with pytest.raises(InputError, match=r"--twos uncertain.*--rows affecting"):
        read_network(folder / "Phillip_islands_EEM_input_data.xlsx")
    island = read_network(folder / "Phillip_islands_EEM_input_data.xlsx", rows="affecting", twos="uncertain")
    np.testing.assert_array_equal(island.signs, read_network(ours / "phillip_island.csv").signs)
    assert island.uncertain.sum() == 13

    chain = read_network(folder / "interactions_3species.xlsx")
    assert chain.signs.tolist() == [[-1, -1, 0], [1, -1, -1], [0, 1, -1]]
    assert "'Top' is 'Species A'" in chain.notes[0]

    edges = read_network(folder / "Phillip_Island_input_qualitative_models.csv")
    fox, rat = edges.species.index("Red fox"), edges.species.index("Black rat")
    assert (edges.size, edges.signs[rat, fox], edges.signs[fox, rat], edges.uncertain.sum()) == (19, -1, 1, 8)

    lake = read_network(folder / "Lake-a.dia")
    grazer, alga = lake.species.index("Herb1"), lake.species.index("Alg1")
    assert (lake.size, len(lake.link_index), lake.signs[grazer, alga], lake.signs[alga, grazer]) == (
        8,
        23,
        1,
        -1,
    )


def test_bounds_are_matched_by_name_and_follow_rows(read):
    web = read(",A,B\nA,-3,0.1\nB,-0.2,-1", upper=b",B,A\nB,-1,\nA,0.3,-2", rows="affecting")
    assert web.signs.tolist() == [[-1, -1], [1, -1]]
    assert web.sizes.tolist() == [[[2, 3], [0, 0.2]], [[0.1, 0.3], [1, 1]]]
