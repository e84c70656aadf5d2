import numpy as np
import pandas as pd

from ecosemble.papers.validation.north_sea import score_north_sea


def test_each_variant_is_scored_on_the_assessments_from_2008(shared_data):
    effort = {"chains": 2, "warmup": 20, "draws": 20, "max_depth": 3, "extensions": 0}
    table = score_north_sea(shared_data / "north_sea" / "northseamsy.RData", effort, 0, 1)
    assessed = pd.read_csv(shared_data / "north_sea" / "SSB_obs.csv", index_col=0).loc[2008:]
    groups = table[table["origin"] == 2008].groupby(["variant", "method"])
    assert len(groups) == 8
    for _, rows in groups:
        np.testing.assert_allclose(rows["observed"], assessed.to_numpy().T.ravel())
