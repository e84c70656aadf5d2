"""The example network of Cicchini 2025 (Figure 1 and Eq. 4), beside the signs of its interaction matrix."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ecosemble.figures.network import draw_network, link_legend
from ecosemble.figures.style import add_footer, panel_grid
from ecosemble.network.network import Network

_EXAMPLE = Network(["Cats", "Birds", "Worms"], [[-1, 1, 0], [-1, -1, 1], [0, -1, -1]])


def sign_matrix_figure() -> tuple[Figure, pd.DataFrame]:
    figure, (web, matrix) = panel_grid(2, 2, (3.0, 1.9))
    draw_network(web, _EXAMPLE)
    web.set_title("(a) The network")
    matrix.imshow(_EXAMPLE.signs, cmap="RdBu", vmin=-3, vmax=3)
    for (row, column), sign in np.ndenumerate(_EXAMPLE.signs):
        matrix.text(column, row, "−0+"[sign + 1], ha="center", va="center", size=13)
    matrix.set_xticks(range(_EXAMPLE.size), _EXAMPLE.species)
    matrix.set_yticks(range(_EXAMPLE.size), _EXAMPLE.species)
    matrix.set(title="(b) The signs of its matrix", xlabel="The effect of", ylabel="on")
    add_footer(figure, legend=link_legend(), legend_columns=4)
    signs = pd.DataFrame(_EXAMPLE.signs, pd.Index(_EXAMPLE.species, name="affected"), _EXAMPLE.species)
    return figure, signs.reset_index()
