"""These tests read the rendered pixels, and work out what belongs there from model equations."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from mtfit_rs import InputError, Locations, convert, plot
from mtfit_rs.plot._axis_density import AxisDensity
from numpy.testing import assert_allclose
from simulation import radiation, six

ROOT2 = np.sqrt(2)
SOURCES = {
    "strike-slip": [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
    "thrust": [[0, 0, 0], [0, -1, 0], [0, 0, 1]],
    "normal": [[1, 0, 0], [0, 0, 0], [0, 0, -1]],
    "clvd": [[0, 1, 1], [1, 0, 1], [1, 1, 0]],
    "explosion": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "implosion": [[-1, 0, 0], [0, -1, 0], [0, 0, -1]],
    "oblique": [[0.5, -0.3, 0.6], [-0.3, -0.7, 0.2], [0.6, 0.2, 0.4]],
}
RED, WHITE, BLACK = (255, 0, 0), (255, 255, 255), (26, 26, 26)


def new_axes():
    return Figure(figsize=(4, 4), dpi=100).add_axes((0, 0, 1, 1))


def colours_at(ax, points):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    image = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    columns, rows = ax.transData.transform(points).astype(int).T
    return image[rows, columns].astype(int)


def on_paper(azimuth, from_pole, projection="equal-area"):
    half = np.radians(from_pole) / 2
    radius = ROOT2 * np.sin(half) if projection == "equal-area" else np.tan(half)
    return np.c_[radius * np.sin(np.radians(azimuth)), radius * np.cos(np.radians(azimuth))]


def amplitude(matrix, phase, azimuth, takeoff):
    return radiation(phase, azimuth, takeoff, six(matrix / np.linalg.norm(matrix)))


def assert_signs(ax, matrix, phase, projection, upper, shift=0.0):
    rng = np.random.default_rng(1)
    azimuth, from_pole = rng.uniform(0, 360, 600), rng.uniform(10, 85, 600)
    expected = amplitude(matrix, phase, azimuth, 180 - from_pole if upper else from_pole)
    clear = np.abs(expected) > 0.07
    assert clear.sum() > 300
    seen = colours_at(ax, on_paper(azimuth, from_pole, projection) + np.array([shift, 0]))
    assert_allclose(seen[clear], np.where(expected[clear, None] > 0, RED, WHITE), atol=30)


@pytest.mark.parametrize("name", SOURCES)
def test_the_beachball_has_the_sign_of_the_radiation(name):
    matrix = np.array(SOURCES[name], dtype=float)
    ax = plot.beachball(convert.from_matrix(matrix) * 1e20, new_axes(), color="red")
    assert_signs(ax, matrix, "P", "equal-area", upper=False)


@pytest.mark.parametrize("phase", ["P", "SH", "SV"])
@pytest.mark.parametrize("projection", ["equal-area", "equal-angle"])
@pytest.mark.parametrize("hemisphere", ["upper", "full"])
def test_so_has_every_phase_projection_and_hemisphere(phase, projection, hemisphere):
    matrix = np.array(SOURCES["oblique"])
    view = {"phase": phase, "projection": projection, "hemisphere": hemisphere}
    ax = plot.beachball(
        convert.from_matrix(matrix), new_axes(), color="red", nodal_lines=False, **view
    )
    if hemisphere == "full":
        assert_signs(ax, matrix, phase, projection, upper=False, shift=-1.12)
    assert_signs(ax, matrix, phase, projection, upper=True, shift=1.12 * (hemisphere == "full"))


@pytest.mark.parametrize("name", ["strike-slip", "thrust", "normal", "clvd", "explosion"])
def test_an_up_going_ray_is_drawn_at_its_opposite_end(name):
    matrix = np.array(SOURCES[name], dtype=float)
    azimuth, takeoff = np.array([30.0, 120, 250]), np.array([150.0, 110, 40])
    polarity = np.sign(amplitude(matrix, "P", azimuth, takeoff))
    stations = plot.Stations(
        "ABC", azimuth, takeoff, polarity, size=9, colors=("lime", "grey", "blue")
    )
    ax = plot.beachball(convert.from_matrix(matrix), new_axes(), stations=stations)
    seen = colours_at(ax, on_paper([210, 300, 250], [30, 70, 40]))
    assert_allclose(seen, np.where(polarity[:, None] > 0, (0, 0, 255), (0, 255, 0)))
    assert "misfit" not in ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("phase", ["P", "SH", "SV"])
def test_a_folded_station_matches_the_shading_under_it_unless_it_is_ringed(phase):
    matrix, azimuth, takeoff = (
        np.array(SOURCES["oblique"]),
        np.array([10.0, 140]),
        np.array([140.0, 125]),
    )
    polarity = np.sign(amplitude(matrix, phase, azimuth, takeoff)) * [1, -1]
    stations = plot.Stations("AB", azimuth, takeoff, polarity, size=9)
    places = on_paper(azimuth + 180, 180 - takeoff)
    tensor = convert.from_matrix(matrix)
    shading = colours_at(
        plot.beachball(tensor, new_axes(), phase=phase, color=np.divide(BLACK, 255)), places
    )
    ax = plot.beachball(tensor, new_axes(), phase=phase, stations=stations)
    assert (colours_at(ax, places) == shading).all(axis=1).tolist() == [True, False]
    [ring] = (line for line in ax.lines if line.get_label() == "misfit")
    assert_allclose(ring.get_xydata(), places[1:])


def test_probabilities_are_greys_and_location_samples_a_cloud():
    stations = plot.Stations(["A"], [90], [45], [0.5], size=9)
    cloud = Locations(("A",), [[0.0], [0.0]], [[120.0], [120.0]], [1.0, 1.0])
    ax = plot.beachball([-1, -1, -1, 0, 0, 0], new_axes(), stations=stations, locations=cloud)
    marker, dot, elsewhere = colours_at(ax, on_paper([90, 180, 0], [45, 60, 60]))
    assert_allclose(marker, 0.75 * 26 + 0.25 * 255, atol=2)
    assert dot.max() < 150 and elsewhere.min() == 255


def test_a_plane_dips_to_the_right_of_its_strike():
    ax = plot.fault_planes(convert.from_plane(30, 60, 90), new_axes(), color="red", axes=False)
    # The down-dip lines of 30/60 and of its auxiliary plane 210/30, then their mirror images.
    seen = colours_at(ax, on_paper([120, 300, 300, 120], [30, 60, 30, 60]))
    assert_allclose(seen, [RED, RED, WHITE, WHITE], atol=70)


def test_only_weighty_samples_give_planes():
    tensors = convert.from_plane(np.repeat([30, 120], 500), 60, 90)
    weights = np.repeat([1.0, 0.0], 500)
    ax = plot.fault_planes(tensors, new_axes(), weights=weights, best=False, mean=False, axes=False)
    drawn, absent = colours_at(ax, on_paper([120, 210], [30, 30]))
    assert drawn.max() < 230 and absent.min() == 255


@pytest.mark.parametrize(("modes", "spread"), [(1, 0.002), (2, 0.05), (2, 0.2), (1, 3.0)])
def test_axis_regions_hold_their_share_of_fresh_axes(modes, spread):
    # The first mode straddles the horizon.
    centres = np.tile([[1.0, 0, 0], [0, 0.6, 0.8]][:modes], (10_000, 1))
    vectors = np.random.default_rng(2).normal(centres, spread)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    density, fresh = AxisDensity.of(vectors[:2000], np.full(2000, 1 / 2000)), vectors[2000:]
    for level in (0.68, 0.95):
        # Three standard errors of a quantile of 2,000, and as much again for fitting to them.
        tolerance = 6 * np.sqrt(level * (1 - level) / 2000)
        assert np.mean(density.excess(fresh, level) > 0) == pytest.approx(level, abs=tolerance)


def test_riedesel_jordan_puts_a_pure_source_on_its_own_marker():
    for values, name in [((1, 0, -1), "DC"), ((2, -1, -1), "+CLVD"), ((1, 1, -2), "−CLVD")]:
        axes = convert.to_eigen(convert.from_plane(40, 55, 70)).axes
        ax = plot.riedesel_jordan(convert.from_eigen(values, axes), new_axes())
        places = {line.get_label(): line.get_xydata() for line in ax.lines}
        assert_allclose(places["source"], places[name], atol=1e-9)
        assert np.linalg.norm(places["source"] - places["explosion"]) > 0.3


def test_radiation_lobes_point_along_the_axes():
    # Seen from the south, a vertical T axis and an east-west P axis lie in the page.
    tensor = convert.from_matrix(SOURCES["thrust"])
    ax = plot.radiation(tensor, new_axes(), seen_from=(180, 0), labels=False)
    up, east, between, beyond = colours_at(ax, [(0, 0.9), (0.9, 0), (0.4, 0.4), (0, 1.1)])
    assert up[2] > up[0] + 50 and east[0] > east[2] + 50
    assert between.min() == beyond.min() == 255


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (np.zeros(6), {}, "finite and not zero"),
        (np.ones((2, 6)), {}, "one tensor, not 2"),
        (np.ones(6), {"phase": "S"}, "choose from P, SH, SV"),
        (np.ones(6), {"resolution": 10**6}, "from 4 to 1000"),
        (np.ones(6), {"cmap": "nothing"}, "no colormap"),
    ],
)
def test_what_cannot_be_drawn_is_refused(source, options, message):
    with pytest.raises(InputError, match=message):
        plot.beachball(source, new_axes(), **options)
