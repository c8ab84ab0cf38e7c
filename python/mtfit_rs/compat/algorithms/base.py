"""What a directed algorithm inherits from."""

from ...plugins.bases import BaseAlgorithm

__all__ = ["BaseAlgorithm"]
