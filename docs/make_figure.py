"""Draw the README's figure from the dingo example: python docs/make_figure.py"""

from pathlib import Path

from matplotlib.ticker import StrMethodFormatter

from ecosemble import run_study
from ecosemble.figures.style import BLUE, GREY, add_footer, panel_grid

ROOT = Path(__file__).resolve().parents[1]
ACTION = "Release dingoes"
FUTURES = {"(no action)": ("Do nothing", GREY), ACTION: ("Release 20 dingoes", BLUE)}

tables = run_study(ROOT / "config/examples/dingo.yaml").tables
bands = tables["forecasts"].query("measure == 'abundance'")
outcomes = tables["outcomes"].query("action == @ACTION").set_index("species")
figure, panels = panel_grid(4, 4, (2.3, 1.7))
for axes, name in zip(
    panels, ["Dingo", "Mesopredators", "Large herbivores", "Small vertebrates"], strict=True
):
    for action, (label, colour) in FUTURES.items():
        rows = bands[(bands["species"] == name) & (bands["action"] == action)]
        axes.fill_between(
            rows["time"], rows["quartile_1"], rows["quartile_3"], color=colour, alpha=0.22, lw=0
        )
        axes.plot(rows["time"], rows["median"], color=colour, label=label)
    fall, rise = outcomes.loc[name, ["chance_of_decline", "chance_of_rise"]]
    axes.set(
        title=f"{name}\n{max(fall, rise):.0%} chance of a {'fall' if fall > rise else 'rise'}", xlim=(0, 20)
    )
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
figure.suptitle("What would 20 dingoes do to a semiarid reserve?")
figure.supxlabel("Years from today")
figure.supylabel("Animals")
note = "The median and the central half of the models. The web is that of Baker, Gordon & Bode 2017. "
note += "The counts are illustrations, not field data."
add_footer(figure, note, panels[-1].get_lines(), 2)
figure.savefig(ROOT / "docs/images/dingo_release.png")
