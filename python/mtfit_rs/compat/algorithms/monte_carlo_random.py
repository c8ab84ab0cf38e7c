"""The manual's name for `monte_carlo`."""

from .monte_carlo import BaseMonteCarloRandomSample, IterationSample, TimeSample

_MonteCarloRandomSample = BaseMonteCarloRandomSample

__all__ = ["IterationSample", "TimeSample", "_MonteCarloRandomSample"]
