"""The classes that plug-in algorithms inherit from, under the manual's names and the later ones."""

from . import __base__ as __base__
from . import base as base
from . import markov_chain_monte_carlo as markov_chain_monte_carlo
from . import monte_carlo as monte_carlo
from . import monte_carlo_random as monte_carlo_random
from .base import BaseAlgorithm
from .monte_carlo import IterationSample, TimeSample

__all__ = ["BaseAlgorithm", "IterationSample", "TimeSample"]
