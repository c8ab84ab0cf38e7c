from dataclasses import replace

import mtfit_rs as mt
import numpy as np
import pytest
from mtfit_rs import convert
from references import event
from scipy.spatial.transform import Rotation
from scipy.stats import maxwell
from simulation import matrix, six

THRUST = convert.from_plane(40, 35, 80)


def posterior(samples, weights=None, model="dc"):
    weights = np.ones(len(samples)) if weights is None else weights
    fields = {"weights": weights / weights.sum(), "ln_likelihood": np.log(weights)}
    return mt.Posterior(samples=samples, model=model, **fields)


def turned(tensor, rotation_vectors):
    turns = Rotation.from_rotvec(rotation_vectors, degrees=True).as_matrix()
    return six(turns @ matrix(tensor) @ turns.transpose(0, 2, 1))


def test_kagan_radii_of_gaussian_rotations_are_maxwells():
    noise = np.random.default_rng(0).normal(0, 5, (2000, 3))
    summary = posterior(turned(THRUST, noise)).summary()
    assert len(summary.modes) == 1 and summary.within_45_degrees == 1
    assert convert.kagan_angle(summary.central.tensor, THRUST) < 0.5
    assert summary.kagan68 == pytest.approx(maxwell.ppf(0.68, scale=5), abs=0.45)
    assert summary.kagan95 == pytest.approx(maxwell.ppf(0.95, scale=5), abs=0.8)
    assert summary.plane_errors == pytest.approx([5 * 2**0.5] * 2, abs=0.35)
    assert summary.dc.low95 == 1


def test_plane_errors_belong_to_their_own_planes():
    first, _ = convert.to_planes(THRUST)
    strike, dip = np.radians(first[:2])
    normal = [-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)]
    summary = posterior(turned(THRUST, np.outer(np.linspace(-10, 10, 2000), normal))).summary()
    assert summary.plane_errors == pytest.approx([0, 10 / 3**0.5], abs=0.01)


def test_separate_modes_have_their_weights_and_the_likeliest_is_central():
    rng, centres = np.random.default_rng(1), [THRUST, -THRUST, convert.from_plane(0, 90, 0)]
    samples = np.vstack([turned(centre, rng.normal(0, 4, (3000, 3))) for centre in centres])
    summary = posterior(samples, np.repeat([0.3, 0.6, 0.1], 3000)).summary()
    assert [mode.probability for mode in summary.modes] == pytest.approx([0.6, 0.3, 0.1], abs=0.002)
    assert convert.kagan_angle(summary.central.tensor, -THRUST) < 1


def test_source_type_intervals_are_the_samples_quantiles():
    post = mt.invert(event("krafla21"), seed=1)
    summary, lune = post.summary(), convert.to_lune(post.samples)
    shares = convert.to_shares(post.samples)
    for name, values in (lune._asdict() | shares._asdict()).items():
        below = [(values < end).mean() for end in getattr(summary, name)]
        assert below == pytest.approx([0.5, 0.16, 0.84, 0.025, 0.975], abs=0.025)


def test_ratios_alone_have_two_equal_modes():
    first, second = mt.invert(event("unsigned12"), "dc", seed=1).summary().modes
    assert first.probability == pytest.approx(0.5, abs=0.04)
    np.testing.assert_allclose(first.source.tensor, -second.source.tensor, atol=0.02)


def test_bad_observations_stand_out():
    polarities, first, second = event("sharp30").observations
    clearest = np.argmax(np.abs(mt.invert(event("sharp30"), seed=1).summary().fits[0].modelled))
    signs, sizes = polarities.measured.copy(), first.measured.copy()
    signs[clearest] *= -1
    sizes[4, 0] *= 3
    blocks = [
        replace(polarities, measured=signs, mispick=np.full(30, 0.05)),
        replace(first, measured=sizes),
        second,
    ]
    fits = mt.invert(mt.Event("spoilt", blocks), seed=1).summary().fits
    assert fits[0].suspect[clearest] and fits[0].misfit[clearest] == 1
    assert fits[1].suspect[4] and np.argmax(np.abs(fits[1].misfit)) == 4
    assert sum(fit.suspect.sum() for fit in fits) <= 5
