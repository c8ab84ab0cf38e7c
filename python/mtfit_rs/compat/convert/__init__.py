"""MTfit's conversions."""

from . import moment_tensor_conversion as moment_tensor_conversion
from .moment_tensor_conversion import *  # noqa: F403
from .moment_tensor_conversion import __all__ as __all__

MTconvert = moment_tensor_conversion
