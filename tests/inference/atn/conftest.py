import numpy as np
import pytest

from ecosemble.inference.atn.bounds import Bounds
from ecosemble.inference.atn.synthetic import draw_ecosystem


@pytest.fixture(scope="session")
def ecosystem():
    return draw_ecosystem(10, 0.15, Bounds(), np.random.default_rng(0))
