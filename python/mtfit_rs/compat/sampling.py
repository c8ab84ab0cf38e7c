"""Where an algorithm keeps its samples."""

from ..plugins.sample import Sample

FileSample = Sample

__all__ = ["FileSample", "Sample"]
