import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path
from mtfit_rs import convert, plot
from numpy.testing import assert_allclose


def new_axes():
    return Figure().add_subplot()


def inside(ax, level, points):
    [contour] = (lines for lines in ax.collections if lines.get_gid() == level)
    return sum(Path(line).contains_points(points) for line in contour.get_segments()) % 2 == 1


def cloud(rng, count, gamma, delta, spread):
    angles = rng.normal((gamma, delta), spread, (count, 2))
    return convert.from_tape(*angles.T, 10, 0.5, 20)


@pytest.mark.parametrize("kind", ["density", "scatter", "histogram", "hexbin"])
def test_contours_follow_the_weights_and_not_the_samples(kind):
    # Uniform samples, weighted to a Gaussian whose regions are circles of known radius.
    rng = np.random.default_rng(1)
    tensors = convert.from_tape(
        rng.uniform(-30, 30, 30_000), rng.uniform(-50, 50, 30_000), 0, 0.5, 0
    )
    centre, deviation = np.array([-0.2, 0.1]), 0.1
    offsets = np.transpose(convert.to_uv(tensors)) - centre
    weights = np.exp(-np.sum(offsets**2, axis=1) / (2 * deviation**2))
    ax = plot.hudson(tensors, new_axes(), weights=weights, kind=kind)
    for level in (0.68, 0.95):
        [contour] = (lines for lines in ax.collections if lines.get_gid() == f"{level:.0%}")
        radii = np.linalg.norm(np.vstack(contour.get_segments()) - centre, axis=1)
        assert radii.mean() == pytest.approx(deviation * np.sqrt(-2 * np.log(1 - level)), rel=0.05)


def test_two_narrow_modes_keep_their_shares_and_the_gap_between_them():
    rng = np.random.default_rng(2)
    fitted, fresh = (
        np.vstack([cloud(rng, count, -10, 30, 1.5), cloud(rng, count, 10, -30, 1.5)])
        for count in (2000, 10_000)
    )
    ax = plot.hudson(fitted, new_axes(), projection="tau-k")
    points = np.transpose(convert.to_tau_k(fresh))
    for level in (0.68, 0.95):
        tolerance = 4 * np.sqrt(level * (1 - level) / len(fitted))
        assert inside(ax, f"{level:.0%}", points).mean() == pytest.approx(level, abs=tolerance)
    assert not inside(ax, "95%", [(0, 0)])[0]


def test_a_histogram_sums_the_weights_in_each_bin():
    tensors = convert.from_tape([-20, -20, 15], [40, 40, -10], [0, 90, 0], 0.5, 0)
    for kind, expected in (("histogram", [0.4, 0.6]), ("hexbin", [0.4, 0.6]), ("peak", [0.4, 0.5])):
        ax = plot.lune(tensors, new_axes(), weights=[1, 5, 4], kind=kind, grid=False)
        assert_allclose(np.sort(np.ma.compressed(ax.collections[0].get_array())), expected)


@pytest.mark.parametrize(
    ("draw", "values", "place"),
    [
        (plot.hudson, (2, -1, -1), (-1, 0)),
        (plot.hudson, (1, 1, -1), (4 / 3, 1 / 3)),
        (plot.lune, (1, 1, 1), (0, 1)),
        (plot.lune, (1, 1, -2), (2 * np.sin(np.pi / 12) / np.sqrt(1 + np.cos(np.pi / 12)), 0)),
    ],
)
def test_a_source_is_drawn_at_its_place(draw, values, place):
    ax = draw([*values, 0, 0, 0], new_axes(), grid=False, labels=False)
    assert_allclose(ax.lines[0].get_xydata(), [place], atol=1e-9)


def test_double_couples_among_full_tensors_are_shown_as_their_share():
    rng = np.random.default_rng(3)
    tensors = np.vstack(
        [cloud(rng, 600, 0, 30, 4), convert.from_plane(rng.uniform(0, 360, 400), 50, 0)]
    )
    ax = plot.lune(tensors, new_axes())
    assert {"exactly DC: 40%", "68% of the rest"} <= set(ax.get_legend_handles_labels()[1])
    assert not inside(ax, "95%", [(0, 0)])[0]


def test_one_effective_sample_gets_no_contours():
    tensors = cloud(np.random.default_rng(4), 500, 0, 0, 5)
    ax = plot.lune(tensors, new_axes(), weights=0.01 ** np.arange(500.0))
    assert "68%" not in ax.get_legend_handles_labels()[1]
