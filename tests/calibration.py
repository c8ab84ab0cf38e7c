"""The harness that every sampler must pass: stated regions hold the truth as often as stated."""

import warnings

import mtfit_rs as mt
import numpy as np
from simulation import Network, cluster, draw_prior

LEVELS = np.array([0.68, 0.95])
SAMPLERS = {
    "adaptive": {},
    "iterate": {"max_samples": 1_000_000, "max_stored": 20_000},
    "time": {"max_time": 0.03, "max_stored": 20_000},
    "mcmc": {"chain_length": 10_000},
    "transdmcmc": {"chain_length": 20_000},
}


def coverage(algorithm, model, events, seed=0):
    """The share of simulated events inside the 68% and 95% regions: those of highest likelihood
    in the first row, and those of the Kagan angle in the second."""
    rng, inside = np.random.default_rng(seed), []
    for index in range(events):
        true_model = rng.choice(["dc", "mt"]) if algorithm == "transdmcmc" else model
        truth = draw_prior(true_model, 1, rng)[0]
        blocks = [Network(12, rng).polarities(truth, 0.1, 0.05)]
        # Random sampling converges only where the ratios are loose.
        sharp = algorithm not in ("iterate", "time") and index % 2
        blocks.append(Network(6 if sharp else 2, rng).ratios(truth, 0.15 if sharp else 0.4))
        event = mt.Event("simulated", blocks)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mt.ConvergenceWarning)
            post = mt.invert(event, model, algorithm, seed=index, **SAMPLERS[algorithm])
        likelier = post.weights[post.ln_likelihood > mt.ln_likelihood(event, truth)].sum()
        summary = post.summary()
        angle = mt.convert.kagan_angle(summary.central.tensor, truth)
        inside.append([likelier < LEVELS, angle <= np.array([summary.kagan68, summary.kagan95])])
    return np.mean(inside, axis=0)


def cluster_coverage(clusters, events=4, seed=0, **options):
    """The same for each cluster's last event: its relative moment, then its Kagan angle."""
    rng, inside = np.random.default_rng(seed), []
    for index in range(clusters):
        simulated, tensors, moments = cluster("dc", events, 12, rng, error=0.3)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", mt.ConvergenceWarning)
            post = mt.invert_joint(simulated, "dc", seed=index, **options)[-1]
        _, low68, high68, low95, high95 = post.relative_moment
        summary = post.summary()
        angle = mt.convert.kagan_angle(summary.central.tensor, tensors[-1])
        inside.append(
            [
                [low68 < moments[-1] < high68, low95 < moments[-1] < high95],
                [angle <= summary.kagan68, angle <= summary.kagan95],
            ]
        )
    return np.mean(inside, axis=0)


def standard_errors(count):
    return np.sqrt(LEVELS * (1 - LEVELS) / count)
