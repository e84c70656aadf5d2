"""How the methods are named and coloured."""

from collections.abc import Iterable, Mapping

import pandas as pd
from matplotlib.figure import Figure

from ecosemble.figures.style import BLUE, GREEN, GREY, VERMILION
from ecosemble.papers.atn_recovery.study_files import DataSet, Fits

Drawn = tuple[Figure, pd.DataFrame]

NAMES = {"initial": "Initial values", "vi": "VI", "ols": "OLS", "smc": "Calibrated posterior"}
COLOURS = {"initial": GREY, "vi": BLUE, "ols": VERMILION, "smc": GREEN}
NEW_WEBS = "Synthetic webs and data, drawn by the paper's recipe. They are not the paper's own webs."
_PAPER_WEBS = (
    "Synthetic data on the paper's webs, regenerated from the seeds of its program. The noise is ours."
)


def origin_note(data_sets: Iterable[DataSet]) -> str:
    """For the foot of a figure of these data sets."""
    sources = {data.web_name: data.source for data in data_sets}
    new = [name for name, source in sources.items() if source != "paper"]
    if len(new) == len(sources):
        return NEW_WEBS
    return _PAPER_WEBS + (f" These webs are new, and not the paper's: {', '.join(new)}." if new else "")


def mixing_note(fits: Mapping[str, Fits], methods: Iterable[str] = ("smc",)) -> str:
    """A further line for the foot of a figure that shows these posteriors, or nothing if all have mixed."""
    unmixed = [
        f"{data_set_label(name)}{'' if method == 'smc' else ', disturbed'} "
        f"(R-hat {own[method]['rhat'].max():.2f}, ESS {own[method]['ess'].min():.0f})"
        for method in methods
        for name, own in fits.items()
        if method in own and not own[method]["converged"]
    ]
    return f"\nThe calibrated posterior has NOT MIXED for {'; '.join(unmixed)}." if unmixed else ""


def data_set_label(name: str) -> str:
    return name.replace("_cv", ", CV ")
