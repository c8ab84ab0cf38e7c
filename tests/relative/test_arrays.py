"""`relative.solve` against known tensors, and against dense least squares."""

import mtfit_rs as mt
import numpy as np
import pytest
from mtfit_rs import convert, relative
from paths import MTFIT_FILES
from relative_projects import simulate

pytestmark = pytest.mark.filterwarnings("error")


def solve(cluster, **options):
    p, s = cluster.amplitudes("P"), cluster.amplitudes("S")
    return relative.solve(p, s, options.pop("references", cluster.references), **options)


@pytest.mark.parametrize("deviatoric", [False, True])
@pytest.mark.parametrize("two", [False, True])
@pytest.mark.parametrize("shape", [{"events": 5}, {"events": 150}, {"events": 400, "reach": 4}])
def test_noise_free_amplitudes_return_the_truth(shape, two, deviatoric):
    cluster = simulate(**shape, deviatoric=deviatoric)
    solution = solve(cluster, deviatoric=deviatoric, two_s_equations=two)
    assert sorted(solution.events) == list(cluster.ids)
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8


@pytest.mark.parametrize("events", [12, 200])
@pytest.mark.parametrize("choose", [np.argmin, np.argmax])
def test_four_units_of_magnitude_with_the_reference_at_either_end(events, choose):
    cluster = simulate(events, magnitudes=(0, 4))
    index = choose(convert.scalar_moment(cluster.tensors))
    solution = solve(cluster, references={cluster.ids[index]: cluster.tensors[index]})
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8


def test_noisy_p_amplitudes_give_the_dense_least_squares_solution():
    cluster = simulate(8, noise=0.1)
    p = cluster.amplitudes("P")
    p.weights = np.linspace(0.2, 1, len(p))
    solution = relative.solve(p, None, cluster.references)

    matrix = np.zeros((len(p), 8, 6))
    basis = convert.to_matrix(convert.from_north_east_down(np.eye(6)))
    for row, ratio in enumerate(p.ratios[:, 0]):
        a, b = (0, 1) if abs(ratio) <= 1 else (1, 0)
        factor = (ratio if a == 0 else 1 / ratio) * p.distance[row, a] / p.distance[row, b]
        for column, scale in ((a, -1), (b, factor)):
            ray = convert.from_axis(p.azimuth[row, column], 90 - p.takeoff[row, column])
            matrix[row, list(solution.events).index(p.events[row, column])] = (
                scale * ray @ basis @ ray
            )
    scales = np.array([1 / np.median(abs(part[part != 0])) for part in matrix.swapaxes(0, 1)])
    matrix = (matrix * scales[:, None]).reshape(len(p), -1)
    matrix *= (p.weights / np.linalg.norm(matrix, axis=1))[:, None]
    ((event, tensor),) = cluster.references.items()
    index = list(solution.events).index(event)
    right = np.r_[np.zeros(len(p)), 1000 * convert.to_north_east_down(tensor) / scales[index]]
    unknowns = np.linalg.lstsq(np.r_[matrix, 1000 * np.eye(6, 48, 6 * index)], right, rcond=None)[0]
    expected = convert.from_north_east_down(unknowns.reshape(8, 6) * scales[:, None])
    np.testing.assert_allclose(solution.tensors, expected, rtol=1e-6)
    residuals = matrix @ unknowns / convert.scalar_moment(tensor)
    np.testing.assert_allclose(
        solution.p.residuals[:, 0], residuals, atol=1e-6 * abs(residuals).max()
    )


def test_a_deviatoric_reference_loses_its_isotropic_part_evenly():
    cluster = simulate(10, deviatoric=True)
    ((event, tensor),) = cluster.references.items()
    swollen = {event: tensor + 0.3 * np.linalg.norm(tensor) * np.array([1, 1, 1, 0, 0, 0])}
    solution = solve(cluster, references=swollen, deviatoric=True)
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8


def test_one_s_equation_uses_the_strongest_component():
    # These ratios hold on the strongest component only.
    cluster = simulate(6)
    basis = convert.to_matrix(convert.from_north_east_down(np.eye(6)))
    s = cluster.amplitudes("S")
    ray = convert.from_axis(s.azimuth, 90 - s.takeoff)
    across = np.einsum(
        "neij,bjk,nek->nebi", np.eye(3) - ray[..., None] * ray[..., None, :], basis, ray
    )
    strongest = np.square(across).sum(axis=(1, 2)).argmax(axis=1)
    link = cluster.links["S"]
    u = cluster.waves["S"][link[:, :1], link[:, 1:], strongest[:, None]]
    cluster.ratios["S"] = u[:, :1] / u[:, 1:] / 2
    ours, theirs = (solve(cluster, two_s_equations=False, as_relmt=flag) for flag in (False, True))
    assert cluster.errors(ours.events, ours.tensors).max() < 1e-8
    assert cluster.errors(theirs.events, theirs.tensors).max() > 0.1


def test_the_bootstrap_depends_on_the_seed_and_not_on_the_threads():
    cluster = simulate(15, noise=0.05)
    one, two, other = (
        solve(cluster, bootstrap=40, seed=seed, threads=threads).bootstrap
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert one.shape == (40, 15, 6)
    assert np.array_equal(one, two)
    assert not np.array_equal(one, other)


def test_the_bootstrap_spread_is_the_size_of_the_real_error():
    cluster = simulate(60, noise=0.02, magnitudes=(2, 2.5))
    solution = solve(cluster, bootstrap=60)
    # Noise also shrinks every moment, which resampling cannot see, so mechanisms are compared.
    truth = cluster.tensors[np.searchsorted(cluster.ids, solution.events)]
    errors = convert.kagan_angle(solution.tensors, truth)
    spread = convert.kagan_angle(solution.bootstrap, solution.tensors)
    ratio = np.median(errors / np.median(spread, axis=0))
    assert 0.5 < ratio < 1.5


def test_the_bootstrap_finds_planted_outliers():
    cluster = simulate(40, noise=0.03)
    planted = {"P": [5, 200, 411, 650], "S": [17, 333, 605]}
    cluster.ratios["P"][planted["P"]] *= -1
    cluster.ratios["S"][planted["S"]] *= -3
    solution = solve(cluster, bootstrap=50)
    for wave, fit in (("P", solution.p), ("S", solution.s)):
        assert set(planted[wave]) <= set(fit.outliers)
        assert len(fit.outliers) <= len(planted[wave]) + 0.01 * len(fit.used)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_clean_amplitudes_have_no_outliers(noise):
    solution = solve(simulate(30, noise=noise), bootstrap=50)
    assert len(solution.p.outliers) + len(solution.s.outliers) <= 2


def test_a_posterior_spreads_its_uncertainty_to_every_event():
    posterior = mt.load(MTFIT_FILES / "iterateMT.mat")
    central = posterior.mean
    cluster = simulate(8, magnitudes=(2, 2.1), first=central)
    event, moment = cluster.ids[0], convert.scalar_moment(cluster.tensors[0])
    fixed = solve(cluster, references={event: cluster.tensors[0]}, bootstrap=300)
    drawn = solve(cluster, references={event: relative.Reference(posterior, moment)}, bootstrap=300)
    np.testing.assert_allclose(drawn.tensors, fixed.tensors, rtol=1e-8)
    assert cluster.errors(fixed.events, fixed.bootstrap).max() < 1e-6
    assert cluster.errors(drawn.events, drawn.bootstrap).mean(axis=0).min() > 0.02
    units = drawn.bootstrap[:, 0] / (np.sqrt(2) * moment)
    error = units.std(axis=0) / np.sqrt(300)
    assert (abs(units.mean(axis=0) - posterior.mean) < 4 * error).all()


def test_a_posterior_without_a_sign_is_refused():
    samples = np.r_[np.eye(6)[3:4], -np.eye(6)[3:4]]
    posterior = mt.Posterior(samples=samples, weights=np.full(2, 0.5), ln_likelihood=np.zeros(2))
    with pytest.raises(mt.InputError, match="event 100 has no preferred sign"):
        solve(simulate(4), references={100: relative.Reference(posterior, 1e12)})


def without(cluster, drop):
    for wave, link in cluster.links.items():
        keep = ~drop(wave, link[:, 0], link[:, 1:])
        cluster.links[wave], cluster.ratios[wave] = link[keep], cluster.ratios[wave][keep]
    return cluster


def split(events):
    return (events >= 8).any(axis=1) & (events < 8).any(axis=1)


def test_unlinked_events_are_named_and_left_out():
    cluster = without(simulate(11), lambda wave, station, events: split(events))
    with pytest.warns(mt.InputWarning, match="links events 124, 127, 130 to a reference"):
        solution = solve(cluster, references={100: cluster.tensors[0]})
    assert sorted(solution.unlinked) == [124, 127, 130]
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8
    assert np.array_equal(np.isnan(solution.p.residuals[:, 0]), cluster.links["P"][:, 1] >= 8)
    with pytest.raises(mt.InputError, match="reference event 130 to the reference event 100"):
        solve(cluster, references={100: cluster.tensors[0], 130: cluster.tensors[10]})


def test_an_event_seen_at_one_station_is_named_and_left_out():
    cluster = simulate(10)
    without(cluster, lambda wave, station, events: (events == 3).any(axis=1) & (station > 0))
    with pytest.warns(mt.InputWarning, match="do not determine the tensor of event 109"):
        solution = solve(cluster, references={100: cluster.tensors[0]})
    assert list(solution.undetermined) == [109]
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8


def test_noise_does_not_hide_a_group_that_hangs_by_one_station():
    # Six stations fix each event given the others, but leave the group's five other paths free.
    cluster = simulate(16, stations=6, noise=0.05, reach=3)
    without(cluster, lambda wave, station, events: split(events) & (station > 0))
    with pytest.warns(mt.InputWarning, match="do not determine"):
        solution = relative.solve(cluster.amplitudes("P"), None, {100: cluster.tensors[0]})
    assert sorted(solution.undetermined) == list(cluster.ids[8:])


def test_s_waves_alone_need_the_deviatoric_constraint():
    cluster = simulate(6, deviatoric=True)
    with pytest.raises(mt.InputError, match=r"do not determine the tensors of events 1.*volume"):
        relative.solve(None, cluster.amplitudes("S"), cluster.references)
    solution = relative.solve(None, cluster.amplitudes("S"), cluster.references, deviatoric=True)
    assert cluster.errors(solution.events, solution.tensors).max() < 1e-8


def test_samples_that_lose_an_event_say_so():
    cluster = simulate(5, stations=6)
    with pytest.warns(mt.InputWarning, match="some bootstrap samples do not determine"):
        solution = relative.solve(cluster.amplitudes("P"), None, cluster.references, bootstrap=100)
    assert 0 < np.isnan(solution.bootstrap).mean() < 0.5


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"events": [0, 1]}, "shape"),
        ({"events": [[0, 1], [2, 2]]}, "row 1: an event cannot be compared with itself"),
        ({"events": [[0, 1.5], [0, 2]]}, "row 0: event IDs must be integers"),
        ({"ratios": [1, np.nan]}, "row 1: ratios must be finite"),
        ({"azimuth": [1, 2, 3]}, r"azimuth must have shape \(2, 2\)"),
        ({"distance": 0}, "distance must be positive"),
        ({"weights": [1, -1]}, "row 1: weights cannot be negative"),
    ],
)
def test_bad_amplitudes_are_refused(changed, message):
    sound = {"events": [[0, 1], [0, 2]], "ratios": [1, 2], "azimuth": [10, 20], "takeoff": 100}
    with pytest.raises(mt.InputError, match=message):
        relative.Amplitudes(**sound | changed)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"references": {}}, "at least one"),
        ({"references": {7: np.ones(6)}}, "no amplitude involves the reference event 7"),
        ({"references": {100: np.zeros(6)}}, "not all zero"),
        ({"references": {100: [1, 1, 1, 0, 0, 0]}, "deviatoric": True}, "no deviatoric part"),
        ({"reference_weight": np.nan}, "reference_weight"),
        ({"bootstrap": 2.5}, "bootstrap"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(mt.InputError, match=message):
        solve(simulate(4), **options)
