import numpy as np
import pandas as pd
import pytest

from ecosemble.analysis.scores import OURS, normal_draws, scored
from ecosemble.errors import InputError
from ecosemble.papers.outside_data import outside_files
from ecosemble.papers.validation import ciliates, jars
from ecosemble.papers.validation import tasks as t
from ecosemble.papers.validation.claims import AIMS, validation_claims
from ecosemble.papers.validation.figures import validation_figures

FILE = "species_biomass_BEEP_OES.csv"


def verdicts(miss, spread, temperatures=jars.UNTOUCHED):
    """Our forecasts miss by `miss` and claim `spread`. Every baseline misses by 0.5."""
    rng, tasks = np.random.default_rng(0), {}
    values = pd.DataFrame(
        {
            "observed": np.zeros(900),
            "cluster": np.arange(900) % 30,
            "temperature": np.resize(temperatures, 900),
        }
    )
    for aim in AIMS:
        simple = [scored(values, name, rng.normal(0, 0.5, (1, 900))) for name in aim.baselines]
        tasks[aim.task] = pd.concat(
            [scored(values, OURS, normal_draws(rng.normal(0, miss, 900), spread)), *simple]
        )
    found = {claim.id: claim.verdict for claim in validation_claims(tasks)}
    return [{verdict for id, verdict in found.items() if id.endswith(kind)} for kind in ("score", "coverage")]


def test_every_aim_can_be_met_and_missed():
    assert verdicts(0.2, 0.2) == [{"reproduced"}, {"reproduced"}]
    assert verdicts(1.0, 0.3) == [{"differs"}, {"differs"}]
    assert verdicts(0.2, 0.5)[1] == {"differs"}


def test_the_tuning_temperatures_and_missing_data_settle_no_aim():
    assert "not checkable" in verdicts(0.2, 0.2, jars.TUNING)[0]
    assert {claim.verdict for claim in validation_claims({})} == {"not checkable"}


def test_outside_data_that_are_missing_or_changed_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"holds none of the data sets.*Dipo_counts.csv"):
        outside_files(str(tmp_path))
    (tmp_path / FILE).write_text("changed")
    with pytest.raises(InputError, match="has the sha256"):
        outside_files(str(tmp_path))


def test_without_its_data_the_target_says_how_to_get_them(snakemake, tmp_path):
    finished = snakemake(tmp_path, "validation")
    assert finished.returncode == 0 and "outside_data=download" in finished.stderr and FILE in finished.stderr
    assert set(pd.read_csv(tmp_path / "results/smoke/validation/claims.csv")["verdict"]) == {"not checkable"}


def test_the_effects_and_their_baselines_have_the_independent_values(shared_data):
    """On the tuning temperatures. Over all six, 65% of 1,980 are rises, and the errors are 0.60 and 0.46."""
    found, ridge = [], []
    for degrees in jars.TUNING:
        effects = jars.effects_in(jars.read_jars(outside_files(str(shared_data))["ciliates"][0], degrees))
        for without, rows in effects.table.groupby("without"):
            found += list(rows["observed"])
            ridge += list(ciliates._ridge(effects, rows, [without])[0] - rows["observed"])
    assert len(found) == 990
    assert [np.mean(np.array(found) > 0), np.abs(found).mean(), np.abs(ridge).mean()] == pytest.approx(
        [0.65, 0.6, 0.46], abs=0.03
    )


def test_a_few_jars_go_through_a_fold_and_the_last_samples_to_their_figures(shared_data):
    settings = {"communities": 6, "folds": 2, "sizes": {"jars": 100}, "max_evaluations": 1}
    tasks = {}
    for task in ("fold_0", t.LAST_SIX):
        tasks |= ciliates.forecast_task(shared_data / "series" / FILE, 19, task, settings, 0, None)
    assert tasks[t.LAST_SIX]["time"].min() == jars.LAST_SIX_FROM
    assert np.isfinite(t.score_table(tasks)["crps"]).all()
    assert list(validation_figures(tasks)) == ["scores", "ciliates"]
