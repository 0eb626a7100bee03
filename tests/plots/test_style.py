import subprocess
import sys

import matplotlib as mpl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from palt_lib import plots
from palt_lib.plots._style import plain_text

ROLES = ["failure", "survivor", "truth", "fit", "printed", "guide", *range(6)]


def test_only_use_style_changes_a_setting():
    script = (
        "import matplotlib as mpl; before = mpl.rcParams.copy()\n"
        "import palt_lib.plots._style, palt_lib.teaching._explorer\n"
        "assert mpl.rcParams == before"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
    with mpl.rc_context({"axes.grid": False}):
        plots.use_style()
        assert mpl.rcParams["axes.grid"]


def test_colour_is_never_the_only_cue():
    assert len({plots.points(role)["marker"] for role in ROLES}) == len(ROLES)
    for together in (["truth", "fit", "printed", "guide"], range(6)):
        assert len({plots.line(role)["linestyle"] for role in together}) == len(together)
    many = [plots.points(k) for k in range(36)]
    assert len({(look["color"], look["marker"]) for look in many}) == 36


def test_matplotlib_accepts_every_look_with_overrides():
    ax = Figure().subplots()
    for role in ROLES:
        ax.plot([0, 1], **plots.line(role, label="line"))
        ax.errorbar([0], [1], 0.1, **plots.points(role, label="points"))
        ax.fill_between([0, 1], [1, 2], **plots.area(role, label="area"))
        ax.hist([0, 1], **plots.area(role))
    assert len(ax.get_legend_handles_labels()[1]) == 3 * len(ROLES)


def test_an_unknown_look_lists_the_known_ones():
    with pytest.raises(ValueError, match="'truth'"):
        plots.line("true")


@pytest.mark.parametrize("label", [r"$\nonsense$", r"\$a$ $b_$", "_hidden", "a\x00b\nc", "x" * 999])
def test_any_label_is_drawn_literally_on_one_line(label):
    figure = Figure()
    ax = figure.subplots()
    ax.plot([0, 1], label=plain_text(label))
    (text,) = ax.legend().get_texts()
    FigureCanvasAgg(figure).draw()
    drawn = text.get_text().replace(r"\$", "$").strip()
    assert drawn[:59] == label.replace("\x00", " ").replace("\n", " ")[:59]
    assert len(drawn) <= 60
