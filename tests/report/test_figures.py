import numpy as np
import pandas as pd
import pytest

from evsched.model.errors import Caution
from evsched.outputs.reader import read_folder
from evsched.report.figures.export import render
from evsched.report.figures.style import MUTED, Palette, canvas, row_axes, scale
from evsched.report.page.compose import compose
from evsched.report.page.grid import tightest
from evsched.report.page.parts import Chart, Focus
from evsched.report.page.power import means_between


def drawn(folder, name):
    blocks = [block for section in compose(read_folder(folder), Focus()).sections for block in section.blocks]
    return next(block for block in blocks if isinstance(block, Chart) and block.name == name).draw()


def test_means_between_edges():
    edges = np.array([0.0, 10, 20, 30])
    means = means_between(edges, [-5, 5, 25, 28], [5, 20, np.inf, 26], [2, 4, 6, 99])
    assert means == pytest.approx([3, 4, 3])
    assert list(means_between(edges, [], [])) == [0, 0, 0]


def test_the_drawn_load_keeps_to_its_limit_and_adds_up_to_the_energy_delivered(reported):
    folder = reported("many_parks")
    _, limit, load = (patch.get_data().values for patch in drawn(folder, "load").axes[0].patches)
    assert (load <= limit + 1e-6).all()
    assert np.isclose(load, limit).any()
    site_kw = drawn(folder, "solar").axes[0].lines[0].get_ydata()
    assert 24 * site_kw.mean() == pytest.approx(pd.read_csv(folder / "runs.csv")["delivered_kwh"][0])


def test_the_bottleneck_is_the_cable_longest_at_a_rating_above_zero():
    cables = pd.DataFrame({"cable_kw": [0, 9, 9, 9], "at_limit_s": [9, 1, 5, 5], "mean_pct": [0, 99, 70, 80]})
    assert tightest(cables) == 3


def test_no_two_strategies_share_a_colour_but_grey():
    names = list("abcdefghij")
    colours = list(map(Palette(names, ()).colour, names))
    assert len(set(colours[:8]) - {MUTED}) == 8
    assert colours[8:] == [MUTED, MUTED]


@pytest.mark.parametrize("values", [[0.0], [5.0, 6], [0.0, 0.01, 9000], [0.01, 9000], [np.nan, 3]])
def test_an_axis_holds_its_values_and_says_if_it_is_logarithmic(values):
    axes = canvas(2).subplots()
    scale(axes, "x", "Delay (s)", values, [np.nan, np.inf, 1e30])
    low, high = axes.get_xlim()
    assert low < np.nanmin(values) <= np.nanmax(values) < high < 1e6
    assert ("log" in axes.get_xlabel()) == (axes.get_xscale() != "linear")


def test_a_letter_that_the_font_lacks_is_kept_in_svg_and_reported_for_png():
    def draw():
        return row_axes(["東 \\frac{$_$", "bell\a"])[0]

    svg = render(draw, "name", ["svg"])["svg"].decode()
    assert "東 \\frac{$_$" in svg
    assert "\a" not in svg
    with pytest.warns(Caution, match="lacks a letter"):
        render(draw, "name", ["png"])
