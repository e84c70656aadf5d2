"""Mistakes in a study file, and knowledge that no model can meet."""

import numpy as np
import pytest
import yaml
from plain_study import write_web

from ecosemble import InputError, SamplingError, run_study
from ecosemble.study.reading import read_listed_studies, read_study


@pytest.fixture
def study_file(tmp_path):
    write_web(tmp_path)

    def write(text):
        (tmp_path / "study.yaml").write_text(f"network: web.csv\n{text}", encoding="utf-8")
        return tmp_path / "study.yaml"

    return write


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("action: {}", "unknown key 'action'. Did you mean 'actions'"),
        ("model: gomperts", "Did you mean 'gompertz'"),
        ("model: [sublinear, Sublinear]", "two models are called 'Sublinear'"),
        ("model: {function: growth}", "Write file.py:function"),
        ("model: {function: 'none.py:growth'}", "none.py"),
        ("size: 1e7", "from 100 to 1,000,000"),
        ("horizon: 10 years", "as a plain number"),
        ("priors: {death: [0, 1]}", "no model of this study has 'death'"),
        ("priors: {growth: [5, 0]}", "priors.growth: the range runs from 5 down to 0"),
        ("priors: {strength: [-1, 0]}", "The network gives the sign"),
        ("priors: {species: {Fx: {growth: 1}}}", "no species 'Fx'. Did you mean 'Fox'"),
        ("priors: {links: [{from: Fox, to: Grass, presence: 0.5}]}", "'Fox' has no effect on 'Grass'"),
        ("priors: {links: [{from: Fox, to: Rabbit, presence: 50}]}", "a chance above 0 and up to 1"),
        ("actions: {A: {eradicate: 1.5}}", "in quotes"),
        ("actions: {A: {eradicate: Fox, control: {fox: 0.1}}}", "'Fox' is acted on twice"),
        ("actions: {A: {pulse: {Fox: 1}}}", "actions.A: nothing is done"),
        ("actions: {A: {control: {Fox: 20%}}}", "0.2 leaves a fifth"),
        ("actions: {A: {introduce: {Fox: 1}}, B: {eradicate: Fox}}", "actions.B: Fox cannot be acted on"),
        ("model: gompertz\nactions: {A: {eradicate: Fox}}", "Gompertz takes the logarithm"),
        ("model: bimler_baker\nknown: {efficiency: 0.2}", "not in the same units"),
        ("known: {efficiency: [{predator: Rabbit, prey: Fox, share: 0.2}]}", "names no predator"),
        ("known: {efficiency: 0.1}\npriors: {strength: [0.5, 1]}", "may gain at most 0.1"),
        ("known: {absent: Fox, equilibrium: {Fox: [1, 2]}}", "today's web lacks Fox"),
        ("known: {absent: [Fox, Rabbit, Grass]}", "every species is absent"),
        ("known: {coexist: no}", "known.coexist"),
        ("known: {abundance: [1, 2]}", "need the period"),
        ("known: {subwebs: [{only: Fox, without: Grass}]}", "contradict each other"),
        ("known: {responses: [{eradicate: Fox, after: 1}]}", "nothing was seen"),
        ("known: {responses: [{eradicate: Fox, after: 1, fell: Fox}]}", "is itself acted on"),
        (
            "known: {absent: Rabbit, responses: [{eradicate: Fox, after: 1, rose: Grass}]}",
            "no chain of links",
        ),
        ("priors: {presence: 0.3}", "marks no link as uncertain"),
        ("model: bimler_baker\npriors: {species: {Fox: {growth: [-1, 0]}}}", "Fox cannot persist"),
        ("sampler: adaptive_smc", "adaptive_smc lengthens trajectories"),
        ("# " + "x" * 10**6, "the limit of a YAML file"),
    ],
    ids=lambda value: value[:40],
)
def test_a_mistake_is_named_with_its_file_and_its_cure(study_file, tmp_path, text, message):
    with pytest.raises(InputError) as refusal:
        run_study(study_file(text), tmp_path / "out")
    assert message in str(refusal.value)
    assert "study.yaml" in str(refusal.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def f(n, r, A:", "own.py, line 1"),
        ("def g(n, r, A): return r", "defines no function 'f'"),
        ("def f(n): return n", "must take (n, r, A)"),
        ("def f(n, r, A, links): return r", "'links' has a meaning already"),
        ("def f(n, r, A, h): return r", "takes 'h', and none is given"),
        ("import nothing_of_this_name\ndef f(n, r, A): return r", "failed when it was run"),
        ("def f(n, r, A):\n    return r + B @ n", "own.py, line 2: NameError"),
        ("def f(n, r, A): return A * n", "returns the shape (3, 3)"),
        ("def f(n, r, A): return r + A @ (1 / n)", "not finite where 'Fox' is 0"),
    ],
)
def test_a_faulty_function_is_explained(study_file, tmp_path, code, message):
    (tmp_path / "own.py").write_text(code)
    with pytest.raises(InputError) as refusal:
        run_study(study_file("model: {function: 'own.py:f'}\nactions: {A: {eradicate: Fox}}"))
    assert message in str(refusal.value)


@pytest.mark.parametrize("sampler", ["auto", "rejection", "smc"])
def test_an_impossible_response_is_named(web, sampler):
    """Without its only predator, prey rises at first in every model."""
    responses = [
        {"pulse": {"Grass": 2}, "after": 0.01, "rose": "Rabbit"},
        {"eradicate": "Fox", "after": 0.01, "fell": "Rabbit"},
    ]
    with pytest.raises(SamplingError, match=r"none repeated the response to eradicating Fox \(Rabbit lower"):
        run_study(
            {
                "network": web,
                "sampler": sampler,
                "size": 500,
                "max_evaluations": 10**6,
                "known": {"responses": responses},
            }
        )


@pytest.mark.parametrize(
    ("model", "priors", "message"),
    [
        (
            "lotka_volterra",
            {"growth": [-1, -0.1]},
            "'Fox' cannot be at an equilibrium in the web without Rabbit",
        ),
        ("bimler_baker", {"baseline": 0}, "the web without Rabbit never had an equilibrium"),
    ],
)
def test_an_impossible_subweb_is_named(web, model, priors, message):
    settings = {"network": web, "model": model, "size": 200, "known": {"subwebs": [{"without": "Rabbit"}]}}
    with pytest.raises((InputError, SamplingError), match=message):
        run_study(settings | {"priors": {"species": {"Fox": priors}}})


def test_a_budget_that_runs_out_says_how_far_it_got(web):
    known = {"subwebs": [{"without": "Fox"}], "equilibrium": [1, 1.01]}
    with pytest.raises(
        SamplingError, match=r"budget of 20,000 .* so far today's web never had an equilibrium within"
    ):
        run_study({"network": web, "known": known, "sampler": "gibbs", "max_evaluations": 20_000})


def test_too_many_numbers_are_refused_at_once(tmp_path):
    web = write_web(tmp_path, [f"s{i}" for i in range(30)], -np.ones((30, 30), int))
    with pytest.raises(InputError, match="size must be a whole number from 1 to 268,817"):
        read_study({"network": web, "size": 10**6})


def test_a_users_file_is_not_written_over(study_file, tmp_path):
    (tmp_path / "links.csv").write_text("mine")
    with pytest.raises(InputError, match=r"links\.csv is no result of an earlier study"):
        run_study(study_file(""), tmp_path)


def test_two_listed_studies_need_two_names():
    with pytest.raises(InputError, match="Rename the file"):
        read_listed_studies(["a/island.yaml", "b/island.yaml"])


def test_the_most_particular_prior_wins(tmp_path):
    (tmp_path / "web.csv").write_text(",Fox,Rabbit\nFox,-1,+?\nRabbit,-3,-1\n")
    text = """
    priors:
      strength: [0, 2]
      presence: 0.9
      self_limitation: [1, 4]
      species: {fox: {growth: [-1, 0], self_limitation: 7}}
      links: [{from: Rabbit, to: Fox, strength: [0.1, 0.2]}]
    known:
    """
    network = {"file": str(tmp_path / "web.csv"), "twos": "strength"}
    prior = read_study({"network": network, **yaml.safe_load(text)}).candidates[0].problem.box
    assert prior.low.tolist() == [-1, 0, -7, 0.1, -3, -1]
    assert prior.high.tolist() == [0, 5, -7, 0.2, 0, 0]
    assert prior.presence.tolist() == [1, 1, 1, 0.9, 1, 1]


def test_a_study_copied_from_a_web_page_is_read(study_file):
    assert (
        read_study(study_file("priors:\n\xa0\xa0growth:\xa0[1,\xa02]")).candidates[0].problem.box.low[0] == 1
    )


def test_the_tightest_cap_holds(web):
    known = {"efficiency": [{"predator": "Fox", "share": 0.1}, {"share": 0.5}], "absent": []}
    prior = read_study({"network": web, "known": known}).candidates[0].problem.box
    assert sorted(prior.share[prior.partner >= 0]) == [0.1, 0.1, 0.5, 0.5]


def test_another_function_of_the_same_file_is_another_model(study_file, tmp_path):
    (tmp_path / "beside_own.py").write_text("SCALE = 2")
    (tmp_path / "own.py").write_text(
        "from beside_own import SCALE\ndef f(n, r, A): return r\ndef g(n, r, A): return SCALE"
    )
    first, second = (
        read_study(study_file(f"model: {{name: Mine, function: 'own.py:{name}'}}")) for name in "fg"
    )
    assert first.sampling_digest("mine") != second.sampling_digest("mine")
    assert second.candidates[0].problem.model.load_function()(0, 0, 0) == 2
