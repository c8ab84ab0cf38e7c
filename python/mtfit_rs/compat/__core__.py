"""The manual's name for `run`."""

from .run import MTfit, __run__, run

__all__ = ["MTfit", "__run__", "run"]
