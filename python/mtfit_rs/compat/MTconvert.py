"""The name under which MTfit's tutorials reach its conversions."""

from .convert.moment_tensor_conversion import *  # noqa: F403
from .convert.moment_tensor_conversion import __all__ as __all__
