from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.path import Path

from ecosemble import Network, read_network
from ecosemble.figures.network import draw_weights, network_figure
from ecosemble.figures.style import new_figure


def drawn(figure):
    """The names' extents, and the lines, in pixels."""
    FigureCanvasAgg(figure).draw()
    (axes,) = figure.axes
    (lines,) = (one for one in axes.collections if isinstance(one, LineCollection))
    names = [text.get_window_extent() for text in axes.texts]
    assert all(axes.bbox.padded(1).contains(*corner) for name in names for corner in name.corners())
    assert not any(first.overlaps(second) for first, second in combinations(names, 2))
    return names, [Path(axes.transData.transform(line)) for line in lines.get_segments()]


@pytest.mark.skipif(
    matplotlib.__version_info__ < (3, 11), reason="with its text metrics, one line grazes a name"
)
@pytest.mark.parametrize(("name", "pairs"), [("reef", 43), ("phillip_island", 52)])
def test_no_line_of_a_case_study_runs_through_a_name(project, name, pairs):
    names, lines = drawn(network_figure(read_network(project / "config" / "networks" / f"{name}.csv")))
    assert len(lines) == pairs
    assert not any(line.intersects_bbox(name, filled=False) for line in lines for name in names)


def test_a_large_web_has_legible_names_with_its_base_lowest():
    eats = np.tril(np.random.default_rng(0).random((180, 180)) < 0.1, -1)
    figure = network_figure(Network([f"Genus species {k}" for k in range(180)], 1 * eats - eats.T))
    heights = np.array([name.y0 for name in drawn(figure)[0]])
    assert heights[~eats.any(axis=1)].max() < heights[eats.any(axis=1)].min()
    assert min(text.get_fontsize() for text in figure.axes[0].texts) >= 6


@pytest.mark.parametrize(
    "web",
    [
        Network(["Alone"], [[-1]]),
        Network(["A" * 300, "$x^", "C"], np.zeros((3, 3))),
        Network("ab", [[1, 1], [1, 0]]),
    ],
)
def test_odd_webs_are_drawn(web):
    assert len(drawn(network_figure(web))[0]) == web.size


def test_a_weighted_link_points_to_the_species_affected():
    web = Network(["Fox", "Rabbit"], [[-1, 1], [-1, -1]])
    figure = new_figure(3, 3)
    draw_weights(figure.add_subplot(), web, 1.0 * (np.array(web.parameter_names()) == "α[Rabbit ← Fox]"))
    (fox, rabbit), (_, marked) = drawn(figure)
    assert fox.y0 > marked.vertices[0, 1] > marked.vertices[-1, 1] > rabbit.y1
