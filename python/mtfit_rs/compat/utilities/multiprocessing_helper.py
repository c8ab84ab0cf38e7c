"""The pool that an output format is handed."""

from ...plugins.writers import JobPool

__all__ = ["JobPool"]
