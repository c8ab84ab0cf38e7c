"""Algorithms, priors and sampling distributions."""

import mtfit_rs as mt
import numpy as np
import pytest
from mtfit_rs import convert
from mtfit_rs.compat import Inversion
from numpy.testing import assert_allclose

ALGORITHMS = """
from MTfit.algorithms.__base__ import __BaseAlgorithm as Base
from MTfit.algorithms.monte_carlo_random import _MonteCarloRandomSample
from MTfit.sampling import Sample

class Counted(_MonteCarloRandomSample):
    def __init__(self, max_samples, **kwargs):
        super().__init__(**kwargs)
        self.limit = max_samples

    def check_finished(self, end):
        return self.total_number_samples >= self.limit

class Metropolis:
    '''A hundred walkers, with no base class.'''

    def __init__(self, **kwargs):
        self.pdf_sample, self.steps = Sample(), 0
        self.now, self.ln_pdf = np.random.randn(6, 100), np.full(100, -np.inf)

    def initialise(self):
        return self.now + 0.25 * np.random.randn(6, 100), False

    def iterate(self, result):
        ln_pdf = np.ravel(result["ln_pdf"])
        moves = np.log(np.random.rand(100)) < ln_pdf - self.ln_pdf
        self.now = np.where(moves, result["moment_tensors"], self.now)
        self.ln_pdf = np.where(moves, ln_pdf, self.ln_pdf)
        self.steps += 1
        if self.steps > 200:
            self.pdf_sample.append(self.now, self.ln_pdf, 100)
        return self.initialise()[0], self.steps == 600

    def __output__(self):
        return self.pdf_sample.output()

class Broken(Base):
    def iterate(self, result):
        raise RuntimeError("no idea")
"""
PRIORS = """
import math
from MTfit.algorithms.markov_chain_monte_carlo import uniform_prior

def weight(gamma, delta):
    calls.append(np.size(delta))
    return 1 + np.sin(delta)

def one_at_a_time(gamma, delta):
    return 1 + math.sin(delta)

def density(xi, dc=None, basic_cdc=False, max_poisson=0, min_poisson=0):
    return uniform_prior(xi, dc) * (1 + np.sin(xi["delta"]))

def negative(gamma, delta):
    return delta
"""
DRAWS = """
def method(self):
    return self.random_type(np.array([[1], [0], [-1]]))

def with_count(self, n_samples):
    return self.eigenvectors_mt_2_mt6([1, 0, -1], *self.random_orthogonal_eigenvectors())

def count_alone(n):
    first, other = np.random.randn(2, 3, n)
    x, y, z = first / np.linalg.norm(first, axis=0)
    p = np.cross(first, other, axis=0)
    u, v, w = p / np.linalg.norm(p, axis=0)
    r = 2**0.5
    return np.matrix([x*x - u*u, y*y - v*v, z*z - w*w, r*(x*y - u*v), r*(x*z - u*w), r*(y*z - v*w)])

def nothing():
    return count_alone(777)

def rows(n):
    return np.ones((n, 6))
"""


@pytest.fixture
def reference():
    return mt.invert(mt.read_events("synthetic16.csv")[0], seed=1, max_samples=1_000_000)


@pytest.fixture
def algorithms(install):
    directed = "walk = Metropolis\nbroken = Broken"
    install(ALGORITHMS, parallel_algorithms="counted = Counted", directed_algorithms=directed)


def test_a_parallel_algorithm_gets_both_evidences(algorithms, command):
    ran = command("synthetic16.csv -a counted -x 100000 -b --seed 1 --json")
    assert (ran.status, ran.err) == (0, "")
    for result, expected in zip(ran.results, (-4.680, -5.131), strict=True):
        assert result["ln_evidence"] == pytest.approx(expected, abs=4 * result["ln_evidence_error"])
        assert result["ln_evidence_error"] < 0.05
        assert (result["algorithm"], result["n_tried"]) == ("counted", 100_000)


def test_a_directed_algorithm_gets_the_posterior_mean(algorithms, reference):
    Inversion(data_file="synthetic16.csv", algorithm="Walk", seed=1).forward()
    chain = mt.load("synthetic16MT.mat")
    assert (chain.algorithm, chain.ln_evidence, len(chain.samples)) == ("walk", None, 40_000)
    # A hundred walkers are at least as many independent samples, of deviations below 0.4.
    assert_allclose(chain.mean, reference.mean, atol=0.1)


def test_an_algorithm_that_fails_is_named(algorithms, command):
    ran = command("pair.csv -i PPolarity -a broken")
    assert ran.status == 2
    assert "plug-in 'broken'" in ran.err
    assert "RuntimeError: no idea" in ran.err


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("weight", ""),
        ("weight", "-a mcmc -x 8000 -z 1000"),
        ("one_at_a_time", "-x 100000"),
        ("density", "-x 100000"),
        ("density", "-a mcmc -x 8000 -z 1000"),
    ],
)
def test_a_prior_reweights_the_posterior(install, command, reference, function, options):
    calls = install(PRIORS, sampling_prior=f"tilt = {function}")
    line = f"synthetic16.csv --sampling-prior tilt --seed 1 --json --format none {options}"
    [result] = command(line).results
    weights = reference.weights * (1 + np.sin(np.radians(convert.to_lune(reference.samples).delta)))
    mean = weights @ reference.samples / weights.sum()
    assert abs(mean - reference.mean).max() > 0.04
    assert_allclose(result["mean"], mean, atol=4 * 0.4 / np.sqrt(result["ess"]))
    expected = reference.ln_evidence + np.log(weights.sum())
    assert result["ln_evidence"] == pytest.approx(
        expected, abs=4 * result["ln_evidence_error"] + 0.03
    )
    if function == "weight":
        assert max(calls()) > 100


def test_a_prior_holds_for_every_event_of_a_catalogue(command):
    options = "-i PPolarity --sampling-prior flat -x 20000 -l --seed 1 --json --format none"
    both = command(f"synthetic16.csv pair.csv {options}")
    alone = command(f"synthetic16.csv {options}")
    assert both.results[0] == alone.results[0]


@pytest.mark.parametrize("function", ["method", "with_count", "count_alone", "nothing"])
def test_drawn_double_couples_have_their_evidence(install, command, function):
    group = "sampling" if function in ("method", "nothing") else "sample_distribution"
    install(DRAWS, **{group: f"faults = {function}"})
    flag = "--sampling" if group == "sampling" else "--sample-models"
    [result] = command(f"synthetic16.csv {flag} faults -x 100000 --seed 1 --json").results
    assert result["ln_evidence"] == pytest.approx(-4.680, abs=4 * result["ln_evidence_error"])
    assert result["output"] == "synthetic16MT.mat"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--sampling rows", "shape (6, n)"),
        ("--sampling rows -a mcmc", "only with the algorithms iterate and time"),
        ("--sampling-prior negative", "negative or not finite"),
    ],
)
def test_unusable_answers_name_the_plugin(install, command, options, cause):
    install(DRAWS + PRIORS, sampling="rows = rows", sampling_prior="negative = negative")
    ran = command(f"synthetic16.csv {options}")
    assert ran.status == 2
    assert f"plug-in '{options.split()[1]}'" in ran.err
    assert cause in ran.err
