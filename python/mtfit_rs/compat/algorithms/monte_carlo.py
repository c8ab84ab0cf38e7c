"""What a parallel algorithm inherits from."""

from ...plugins.bases import BaseMonteCarloRandomSample, IterationSample, TimeSample

__all__ = ["BaseMonteCarloRandomSample", "IterationSample", "TimeSample"]
