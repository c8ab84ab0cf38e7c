"""Distances from samples, against closed forms and against the likelihood."""

import json
from dataclasses import replace
from functools import cache

import mtfit_rs as mt
import numpy as np
import pytest
from mtfit_rs import compare, convert
from mtfit_rs.cli import main
from paths import EVENTS, MTFIT_FILES
from scipy import signal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(("shift", "scale"), [(0, 1), (1, 1.3), (3, 0.7), (0, 5)])
def test_gaussian_clouds(shift, scale):
    random = np.random.default_rng(1)
    stretch = np.array([[100, 0, 0], [30, 5, 0], [0, 0.01, 0.02]]).T
    a, b = random.normal(size=(4000, 3)), [shift, 0, 0] + scale * random.normal(size=(3000, 3))
    exact = compare.gaussians([0, 0, 0], np.eye(3), [shift, 0, 0], scale**2 * np.eye(3))
    found = compare.clouds(a @ stretch, b @ stretch)
    assert abs(found.hellinger - exact.hellinger) < min(0.03, 4 * found.hellinger_error)
    assert found.hellinger_error < 0.03


def test_weights_count():
    a, b = np.random.default_rng(2).normal(size=(2, 3000, 1))
    found = compare.clouds(a, b, weights_b=np.exp(b[:, 0] - 300))
    assert found.hellinger == pytest.approx(compare.gaussians(0, 1, 1, 1).hellinger, abs=0.03)


def test_a_few_heavy_samples_do_not_pass_for_a_different_distribution():
    random = np.random.default_rng(6)
    found = [compare.clouds(*np.split(random.normal(size=(2070, 5)), [70])) for _ in range(3)]
    assert np.mean([each.hellinger for each in found]) < 0.12


def test_shapes_that_a_gaussian_cannot_tell_apart():
    random = np.random.default_rng(3)
    corners = random.choice([-1, 1], (2, 1500, 2)) * [[[1, 1]], [[2**0.5, 2**0.5]]]
    corners[1, np.arange(1500), random.integers(0, 2, 1500)] = 0
    assert compare.clouds(*corners + random.normal(0, 0.05, corners.shape)).hellinger > 0.99
    a, b = random.random((2, 3000, 2))
    assert compare.clouds(a, b + np.array([0.3, 0])).hellinger == pytest.approx(0.3**0.5, abs=0.03)


def test_clouds_that_never_meet_keep_a_finite_distance():
    a, b = np.random.default_rng(4).normal(size=(2, 1000, 2))
    found = compare.clouds(a, b + np.array([40, 0]))
    assert (found.hellinger, found.resolved) == (1, False)
    assert found.bhattacharyya == pytest.approx(200, rel=0.15)


@pytest.mark.parametrize(
    ("a", "weights", "message"),
    [
        ([[np.nan]] * 9, None, "finite"),
        (np.ones((9, 1)), None, "fewer than 5 effective"),
        (np.arange(9), -np.ones(9), "not negative"),
        (np.eye(9), None, "same number of columns"),
    ],
)
def test_bad_clouds_are_refused(a, weights, message):
    with pytest.raises(mt.InputError, match=message):
        compare.clouds(a, np.arange(9), weights)


@cache
def inverted(name, model="mt", seed=1, **options):
    return mt.invert(mt.read_events(EVENTS / f"{name}.csv")[0], model, seed=seed, **options)


def bare(posterior, **changes):
    """Without its observations, so that only the samples can speak."""
    return replace(posterior, event=None, **changes)


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("synthetic16", "mt", {}),
        ("ratios15", "dc", {}),
        ("synthetic16", "mt", {"algorithm": "transdmcmc"}),
    ],
)
def test_two_seeds_agree(name, model, options):
    found = compare.sources(*(inverted(name, model, seed, **options) for seed in (1, 2)))
    assert max(part.hellinger for part in (found, found.orientation, found.source_type)) < 0.1


def test_a_source_against_its_opposite():
    posterior = inverted("sharp30", "dc")
    found = compare.sources(posterior, bare(posterior, samples=-posterior.samples))
    assert found.hellinger > 0.99
    assert np.isfinite(found.bhattacharyya)
    assert found.source_type.hellinger == 0
    assert found.kagan_angle == pytest.approx(90, abs=1)


def test_two_data_sets_against_the_likelihoods_own_overlap():
    event = mt.read_events(EVENTS / "synthetic16.csv")[0]
    blurred = replace(
        event, observations=tuple(replace(o, error=o.error + 0.1) for o in event.observations)
    )
    a, b = inverted("synthetic16", "dc"), mt.invert(blurred, "dc", seed=2)
    angles = np.random.default_rng(0).uniform([0, 0, -180], [360, 1, 180], (300_000, 3))
    prior = convert.from_plane(angles[:, 0], np.degrees(np.arccos(angles[:, 1])), angles[:, 2])
    p, q = (np.exp(mt.ln_likelihood(data, prior)) for data in (event, blurred))
    exact = np.sqrt(1 - np.sqrt(p * q).sum() / np.sqrt(p.sum() * q.sum()))
    assert exact > 0.2
    assert compare.sources(a, b).hellinger == pytest.approx(exact, abs=0.03)
    # Samples alone give a lower bound, which sharp edges keep from being tight.
    assert exact - 0.07 < compare.sources(bare(a), bare(b)).hellinger < exact + 0.03


def test_type_and_orientation_are_told_apart_and_shares_of_double_couples_count():
    random = np.random.default_rng(5)

    def posterior(double_couples, delta):
        gamma, delta = random.normal([[0], [delta]], 2, (2, 1500)) * (
            np.arange(1500) >= double_couples
        )
        strike, h, rake = random.normal([[0], [0.5], [30]], [[3], [0.03], [3]], (3, 1500))
        samples = convert.from_tape(gamma, delta, strike, h, rake)
        return mt.Posterior(samples=samples, weights=np.full(1500, 1 / 1500), ln_likelihood=h)

    found = compare.sources(posterior(300, 10), posterior(900, 14))
    exact = np.sqrt(1 - np.sqrt(0.2 * 0.6) - np.sqrt(0.8 * 0.4) * np.exp(-0.5))
    assert found.tensor.hellinger == pytest.approx(exact, abs=0.04)
    assert found.source_type.hellinger == pytest.approx(exact, abs=0.04)
    assert found.orientation.hellinger < 0.06


def test_the_command_compares_a_double_couple_with_mtfits_tensor_by_orientation(tmp_path, capsys):
    inverted("synthetic16", "dc").save(tmp_path / "dc.mat")
    files = str(tmp_path / "dc.mat"), str(MTFIT_FILES / "iterateMT.mat")
    assert main(["compare", *files, "--json", "--plot", str(tmp_path / "both.svg")]) == 0
    line = json.loads(capsys.readouterr().out)
    assert (line["compared"], line["tensor"], line["source_type"]) == ("orientation", None, None)
    assert 0.1 < line["hellinger"] == line["orientation"]["hellinger"] < 0.99
    assert f"= {line['hellinger']:.3f}" in (tmp_path / "both.svg").read_text()


def test_a_result_against_itself_and_too_few_samples(tmp_path, capsys):
    posterior = inverted("synthetic16", "dc")
    posterior.save(path := str(tmp_path / "dc.mat"))
    assert main(["compare", path, path]) == 0
    assert "whole tensor  0.000" in capsys.readouterr().out
    lopsided = np.r_[1, np.full(len(posterior.weights) - 1, 1e-9)]
    with pytest.raises(mt.InputError, match=r"1\.0 effective samples, too few"):
        compare.sources(posterior, replace(posterior, weights=lopsided))


def test_the_chains_of_adaptive_joint_runs_are_not_taken_for_independent_samples():
    """Both wander through one distribution, slowly enough for neighbours to give a side away."""

    def wandering(seed):
        steps = np.random.default_rng(seed).standard_normal((4000, 6))
        samples = np.eye(6)[3] + 0.01 * signal.lfilter([1], [1, -0.97], steps, axis=0)
        return mt.Posterior(
            samples=samples / np.linalg.norm(samples, axis=1, keepdims=True),
            weights=np.full(4000, 1 / 4000),
            ln_likelihood=np.zeros(4000),
            algorithm="adaptive",
            diagnostics={"chains": 1},
        )

    found = compare.sources(wandering(1), wandering(2))
    assert found.hellinger <= 3 * found.hellinger_error
