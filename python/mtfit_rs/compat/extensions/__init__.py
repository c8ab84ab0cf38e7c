"""What MTfit ships as a plug-in of its own."""

from . import scatangle as scatangle
