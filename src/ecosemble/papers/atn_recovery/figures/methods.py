"""How the methods are named and coloured."""

import pandas as pd
from matplotlib.figure import Figure

from ecosemble.figures.style import BLUE, GREEN, GREY, VERMILION

Drawn = tuple[Figure, pd.DataFrame]

NAMES = {"initial": "Initial values", "vi": "VI", "ols": "OLS", "smc": "Calibrated posterior"}
COLOURS = {"initial": GREY, "vi": BLUE, "ols": VERMILION, "smc": GREEN}
SYNTHETIC = "Synthetic webs and data, drawn by the paper's recipe. They are not the paper's own webs."


def data_set_label(name: str) -> str:
    return name.replace("_cv", ", CV ")
