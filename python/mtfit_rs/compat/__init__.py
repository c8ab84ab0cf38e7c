"""MTfit's modules and names, with its shapes and units, as adapters over `mtfit_rs`."""

from importlib import import_module
from typing import Any

_SUBMODULES = ("MTconvert", "convert", "plot")


def __getattr__(name: str) -> Any:
    if name not in _SUBMODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f".{name}", __name__)
