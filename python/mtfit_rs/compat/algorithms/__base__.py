"""The manual's name for `base`."""

from .base import BaseAlgorithm

_BaseAlgorithm = __BaseAlgorithm = BaseAlgorithm

__all__ = ["BaseAlgorithm", "_BaseAlgorithm", "__BaseAlgorithm"]
