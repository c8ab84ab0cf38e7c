"""Probabilities of models, and the densities that a plug-in's data type may build on."""

from . import probability as probability
from .probability import *  # noqa: F403
from .probability import __all__ as __all__
