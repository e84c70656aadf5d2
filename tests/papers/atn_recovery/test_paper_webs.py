import numpy as np
import pytest

from ecosemble.errors import InputError
from ecosemble.fit.bounds import Bounds
from ecosemble.fit.outcomes import SOLVED
from ecosemble.fit.simulation import Simulator
from ecosemble.papers.atn_recovery.losses import BayesByBackprop
from ecosemble.papers.atn_recovery.mode import beside_the_mode, descend
from ecosemble.papers.atn_recovery.paper_webs import paper_ecosystem
from ecosemble.papers.atn_recovery.synthetic import observe

LARGE = Bounds(hill=(1.5, 1.5), capacity=(10, 10))


@pytest.mark.parametrize(("name", "links"), [("TN1", 18), ("TN2", 19), ("TN3", 17), ("TN4", 123)])
def test_each_web_has_the_links_of_table_1_and_passes_the_paper_s_tests(name, links):
    ecosystem = paper_ecosystem(name, *((25, LARGE) if name == "TN4" else (10, Bounds())))
    assert len(ecosystem.web.links) == links
    assert Simulator(ecosystem.web).settle(ecosystem.parameters[None])[1] == SOLVED


def test_settings_that_are_not_true_of_the_web_are_refused():
    with pytest.raises(InputError, match="no web TN5"):
        paper_ecosystem("TN5", 10, Bounds())
    for size, bounds in ((12, Bounds()), (10, LARGE)):
        with pytest.raises(InputError, match="TN1 has 10 guilds, K = 1 "):
            paper_ecosystem("TN1", size, bounds)


def test_the_mode_is_a_minimum_and_shows_up_an_answer_that_has_drifted():
    ecosystem, rng = paper_ecosystem("TN3", 10, Bounds()), np.random.default_rng(0)
    loss = BayesByBackprop(ecosystem.web, observe(ecosystem, 0.3, rng)[0], Bounds(), fit_noise=False)
    low, high = (end[:-1] for end in Bounds().ends(ecosystem.web))
    truth = np.log((ecosystem.parameters[:-1] - low) / (high - ecosystem.parameters[:-1]))
    end = descend(loss, truth)
    means, rho = end.means, np.log(np.expm1(end.spreads))
    assert end.promise < 0.01
    squares = (loss.residuals(np.vstack([means, rng.normal(means, 0.03, (50, len(means)))])) ** 2).sum(axis=1)
    assert np.nanargmin(squares) == 0
    found = beside_the_mode(loss, np.append(truth, rho), rng)
    assert found["excess_loss"] > 10
    assert found["drift"] > 2 * found["mode_drift"]
