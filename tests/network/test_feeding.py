import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecosemble import InputError, read_network
from ecosemble.cli.main import main

STREAM = {("Trout", "Snail"), ("Trout", "Mayfly"), ("Snail", "Algae"), ("Mayfly", "Algae")}
ARROWS = nx.DiGraph((prey, predator) for predator, prey in sorted(STREAM))
VERTICES = '*Vertices 4\n1 "Algae" 0.1 0.2\n2 Snail\n3 "Mayfly"\n4 "Trout"\n'


def meals(web):
    return {(web.species[i], web.species[j]) for i, j in np.argwhere(web.eats)}


def diet(web, name):
    row = web.diet[web.species.index(name)]
    return {food: pytest.approx(share) for food, share in zip(web.species, row, strict=True) if share}


def listed(header, row):
    return "\n".join([header, *(row.format(*meal) for meal in sorted(STREAM))])


FORMS = {
    "predators in rows": (",Algae,Snail,Mayfly\nSnail,x,,\nMayfly,X,,\nTrout,,x,x", "columns"),
    "a corner": ("Consumer,Algae,Snail,Mayfly\nSnail,1,0,0\nMayfly,1,NA,0\nTrout,0,1,1", None),
    "R's logicals": (
        "prey/predator,Snail,Mayfly,Trout\nAlgae,TRUE,TRUE,FALSE\nSnail,,,TRUE\nMayfly,,,TRUE",
        None,
    ),
    "dashes for blanks": (",Snail,Mayfly,Trout\nAlgae,1,1,-\nSnail,-,-,1\nMayfly,-,-,1", "rows"),
    "no row names": ("Algae,Snail,Mayfly,Trout\n0,1,1,0\n0,0,0,1\n0,0,0,1\n0,0,0,0", "rows"),
    "Ecopath through pandas": (
        ",Prey,1,2,3\n1.0,Snail,0,0,1\n2.0,Mayfly,,,1\n3.0,Trout,,,\n4.0,Algae,1,1,",
        None,
    ),
    "cheddar": (listed('"resource","consumer"', '"{1}","{0}"'), None),
    "GATEWAy": (
        listed("interaction.type,con.taxonomy,res.taxonomy,foodweb.name", "predacious,{0},{1},Beck"),
        None,
    ),
    "groups beside species": (listed("Predator group,Predator,Prey", "animals,{0},{1}"), None),
    "GloBI": (listed("sourceTaxonName\tinteractionTypeName\ttargetTaxonName", "{0}\tpreysOn\t{1}"), None),
    "rglobi": (listed("source_taxon_name,interaction_type,target_taxon_name", "{1},eatenBy,{0}"), None),
    "arrows to the prey": (listed("from,to", "{0},{1}"), "columns"),
    "GraphML": ("\n".join(nx.generate_graphml(ARROWS)), "rows"),
    "GML": ('Creator "igraph"\n' + "\n".join(nx.generate_gml(ARROWS.reverse())), "columns"),
    "Pajek": ("\n".join(nx.generate_pajek(ARROWS)), "rows"),
    "Pajek's lists": (VERTICES + "*Arcslist\n1 2 3\n2 4\n3 4\n*Edges\n", "rows"),
    "Pajek's matrix": (VERTICES + "*Matrix\n0 1 1 0\n0 0 0 1\n0 0 0 1\n0 0 0 0\n", "rows"),
    "DOT": ("digraph {\ngraph [rankdir=BT]\nAlgae -> {Snail Mayfly} -> Trout [color=red]\n}", "rows"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_stream(read, form):
    content, prey = FORMS[form]
    web = read(content, prey=prey)
    assert (web.size, meals(web)) == (4, STREAM)
    np.testing.assert_array_equal(web.signs, 1 * web.eats - web.eats.T - np.eye(4))
    assert np.isnan(web.diet).all()


def test_the_cases_of_feeding(cases):
    for name in ("who_eats_whom", "prey_by_predator"):
        assert meals(read_network(cases / f"{name}.csv", prey="rows")) == STREAM
    for name in ("diet", "predator_prey"):
        web = read_network(cases / f"{name}.csv")
        assert (web.size, meals(web)) == (4, {*STREAM, ("Trout", "Trout")})
    web = read_network(cases / "diet.csv")
    assert diet(web, "Trout") == {"Trout": 0.05, "Snail": 0.25, "Mayfly": 0.5}
    assert "its corner says" in web.notes[1] and "not species: Sum" in web.notes[0]

    lake = read_network(cases / "eat_each_other.csv")
    assert meals(lake) == {("Pike", "Perch"), ("Perch", "Pike"), ("Pike", "Pike"), ("Perch", "Shrimp")}
    assert np.argwhere(lake.unsigned).tolist() == [[0, 1], [1, 0]]
    assert (lake.signs.diagonal() == -1).all()


def test_a_table_that_may_be_of_feeding_names_the_option(cases, tmp_path, capsys):
    assert "--prey" in read_network(cases / "who_eats_whom.csv").notes[0]
    arguments = ["check", str(cases / "who_eats_whom.csv"), "--out", str(tmp_path / "web.svg"), "--quiet"]
    assert main(arguments) == 0
    assert "--prey" in capsys.readouterr().err
    assert main([*arguments, "--prey", "rows"]) == 0
    printed = capsys.readouterr()
    assert "Trout eats Snail, Mayfly." in printed.out and not printed.err
    with pytest.raises(
        InputError, match=r"--prey rows .*'Algae' would eat nothing.*--prey columns .*'Trout'"
    ):
        read_network(cases / "prey_by_predator.csv")


@pytest.mark.parametrize(
    ("content", "prey", "shares", "note"),
    [
        (",Fox,Vole\nVole,25,\nGrass,75,100", None, (0.25, 0.75), "its columns sum to 100"),
        (",Fox,Vole\nVole,25%,\nGrass,75%,100%", None, (0.25, 0.75), "its columns sum to 1,"),
        (";Vole;Grass\nFox;0,25;0,75\nVole;;1", None, (0.25, 0.75), "its rows sum to 1"),
        (",Fox,Vole\nVole,0.33,\nGrass,0.66,1", None, (1 / 3, 2 / 3), "sum to 1"),
        (",Fox,Vole\nVole,0.2,\nGrass,0.3,1", "rows", (0.2, 0.3), "taken as imported: Fox (50%)"),
        (",Fox,Vole\nVole,20,\nGrass,30,7\nImport,150,", None, (0.1, 0.15), "read as flows"),
        (",Fox,Vole\nVole,0.25,\nGrass,0.75,1", "columns", None, "though its columns sum to 1"),
        ("predator,prey,share\nFox,Vole,0.9\nFox,Grass,0.3", None, (0.75, 0.25), "scaled down: Fox (120%)"),
        ("predator,prey,flow (g)\nFox,Vole,0.1\nFox,Grass,0.2\nFox,Vole,0.1", None, (0.5, 0.5), "as flows"),
        ("predator,prey,share\nFox,Vole,0.5\nFox,Grass,", None, None, "left unknown: Fox"),
        (
            "from,to,weight\nInput,Grass,9\nInput,Fox,2\nVole,Fox,1\nGrass,Fox,1",
            None,
            (0.25, 0.25),
            "follow the",
        ),
        ("from,to,weight\nRespiration,Fox,2\nFox,Vole,1\nFox,Grass,3", None, (0.25, 0.75), "run against the"),
        (",Foxes,Hare\nFoxe,,1\nGrass,1,", "rows", None, "different species: 'Foxe' and 'Foxes'"),
        (",Fox\nVole,1\nvole,1", "rows", None, "read as one species"),
    ],
)
def test_numbers_become_diets_and_the_reader_says_how(read, content, prey, shares, note):
    web = read(content, prey=prey)
    assert note in " ".join(web.notes)
    if shares:
        assert diet(web, "Fox") == dict(zip(["Vole", "Grass"], shares, strict=True))
        assert web.size == 3 and np.isnan(web.diet[web.species.index("Grass")]).all()


@given(st.integers(2, 7), st.integers(0, 999))
def test_flows_give_the_same_web_as_a_table_a_list_and_a_graph(size, seed):
    rng, names = np.random.default_rng(seed), [f"s{k}" for k in range(size)]
    flows = rng.uniform(200, 900, (size, size)) * (rng.random((size, size)) < 0.5)
    flows[0, 1], flows[1, 1] = 300, 400
    frame = pd.DataFrame(flows, pd.Index(names, name="predator"), pd.Index(names, name="prey"))
    graph = nx.from_pandas_adjacency(frame, nx.DiGraph)
    with np.errstate(invalid="ignore"):
        shares = flows / flows.sum(axis=1, keepdims=True)
    eats = flows > 0
    for web in [
        read_network(frame),
        read_network(frame.T.rename_axis(index=None, columns=None), prey="rows"),
        read_network(frame.stack().rename("flow").reset_index()),
        read_network(graph, prey="columns"),
    ]:
        order = np.ix_(*[[web.species.index(name) for name in names]] * 2)
        np.testing.assert_array_equal(web.eats[order], eats)
        np.testing.assert_array_equal(web.unsigned[order], eats & eats.T & ~np.eye(size, dtype=bool))
        np.testing.assert_allclose(web.diet[order], shares)


def test_detritus_gains_from_a_flow_and_eats_nothing(read):
    web = read(
        "*partition ECO types\n*vertices 4\n1\n1\n2\n3\n*network bay\n*vertices 4\n"
        '1 "Kelp"\n2 "Worm"\n3 "Mud"\n4 "Input"\n*arcs\n4 1 9\n1 3 5\n3 2 3\n1 2 1\n2 3 2\n'
        "*vector biomass\n*vertices 4\n1\n2\n3\n0\n"
    )
    assert web.species == ("Kelp", "Worm", "Mud")
    assert web.signs.tolist() == [[-1, -1, 0], [1, -1, 1], [1, -1, -1]]
    assert diet(web, "Worm") == {"Kelp": 0.25, "Mud": 0.75}


def test_globi_counts_the_records_that_it_leaves_out(read):
    web = read(
        "sourceTaxonName,interactionTypeName,targetTaxonName\nBee,pollinates,Clover\nBee,hasParasite,Mite\n"
        "Bee,adjacentTo,Oak\nBee,eats,no name"
    )
    assert web.signs.tolist() == [[-1, 1, -1], [1, -1, 0], [1, 0, -1]]
    assert "1 of 'adjacentTo', which has no sign, 1 of a taxon with no name" in web.notes[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",A,B\nA,0,1\nB,-1,0", {"prey": "rows"}, "line 3, column 'A': '-1' is negative.*leave out --prey"),
        (",A,B\nA,,+\nB,-,", {"prey": "rows"}, "table of effects. Leave out --prey"),
        (",A,B\nA,0,1\nB,1o,0", {"prey": "rows"}, "line 3, column 'A': '1o' is not a number"),
        (",A,B\nA,0,0\nB,0,0", {"prey": "rows"}, "nothing in it eats"),
        (",A,B\nA,0,3\nB,0,0", {}, "--twos strength.*--prey rows"),
        (",A,B\nA,0,1\nB,0,0", {"prey": "row"}, "Did you mean 'rows'"),
        (",A,B\nA,0,1\nB,0,0", {"prey": "rows", "rows": "affecting"}, "Give one of them"),
        (",Prey,1,3\n1,Cod,0,1\n2,Krill,1,0", {"prey": "rows"}, "column '3': no row has this number"),
        ("consumer,resource,foodweb.name\nA,B,Beck\nA,C,Tarn", {}, "2 webs: Beck, Tarn"),
        ("eater,food\nA,B\nB,C", {}, "no column holds signs or amounts.*predator and prey"),
        ("predator,prey,share\n,B,1\n,C,1", {}, "line 2, column 'predator': this cell is empty"),
        ("predator,prey\nA,B\nB,", {}, "line 3, column 'prey': this cell is empty"),
        (
            "from,to,sign\nA,B,eats\nA,B,+",
            {},
            "line 2: the effect of 'A' on 'B' has the opposite sign at line 3",
        ),
        (FORMS["GraphML"][0], {}, "--prey rows if arrows run from prey to predator .then 'Algae' would"),
        (FORMS["GraphML"][0][:-20], {}, "not readable as GraphML"),
        (FORMS["GML"][0].replace("directed 1", ""), {}, "is undirected"),
        (FORMS["GML"][0].replace("Snail", "Trout"), {}, "both named 'Trout'"),
        (VERTICES + "*Arcs\n1 2\n1 5\n", {}, "line 8: '1 5' is no arc"),
        (VERTICES + "*Arcs\n1 2 0,5\n", {}, "line 7: '1 2 0,5' is no arc"),
        (VERTICES + "*Edges\n1 2\n", {}, "line 7: an edge has no direction"),
        ("digraph { A -> }", {}, "not readable as DOT"),
        ("digraph { A -> B [sign=good] }", {}, "the edge from 'A' to 'B', column 'sign': 'good' is no kind"),
        ("predator,prey\n" + "".join(f"s{k},t{k}\n" for k in range(501)), {}, "over 1,000 species"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_what_cannot_be_read_is_named(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("name", "prey"),
    [("BarentsBoreal_FW", "rows"), ("WEB1", "rows"), ("FW_001", None), ("Ecosense_EBS_diet", None)],
)
def test_other_peoples_tables_agree_with_pandas(shared_data, name, prey):
    file = shared_data / "networks" / f"{name}.csv"
    cells = pd.read_csv(file, index_col=0, skiprows=int(name == "WEB1")).stack()
    cells = cells[cells > 0]
    web = read_network(file, prey=prey)
    assert meals(web) == {(predator.strip(), food.strip()) for food, predator in cells.index}
    if not prey:
        shares = [
            web.diet[web.species.index(b.strip()), web.species.index(a.strip())] for a, b in cells.index
        ]
        np.testing.assert_allclose(shares, cells, rtol=1e-3)


def test_other_peoples_lists_and_graphs(shared_data):
    folder = shared_data / "networks"
    pairs = pd.read_csv(folder / "WeddellSea_FW.csv").map(str.strip).itertuples(index=False, name=None)
    assert meals(read_network(folder / "WeddellSea_FW.csv")) == set(pairs)

    seagrass = read_network(folder / "stmarks.gml", prey="columns")
    assert meals(seagrass) == set(nx.read_gml(folder / "stmarks.gml").edges)
    assert np.isnan(seagrass.diet).all()

    bay = read_network(folder / "Chesapeake.paj")
    assert bay.size == 36
    assert diet(bay, "sea nettle") == {
        "zooplankton": 1207.448 / 1780.0212,
        "ctenophores": 572.5732 / 1780.0212,
    }

    drawn = read_network(folder / "GeorgesBank_DiaReDo.dia")
    mapped = read_network(folder / "GB_QNM_adjacencyMat.csv", rows="affecting", twos="sign")
    squeezed = ["".join(filter(str.isalpha, name)) for name in mapped.species]
    order = [squeezed.index(name) for name in drawn.species]
    np.testing.assert_array_equal(mapped.signs[np.ix_(order, order)], drawn.signs)

    sound = read_network(folder / "StatusQuo_EdgesList.csv")
    assert (sound.size, len(sound.link_index), sound.uncertain.sum()) == (33, 143, 0)
