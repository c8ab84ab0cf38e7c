"""The options of `mtfit-rs plot`: MTplot's, under each of their spellings, and a few more."""

from __future__ import annotations

import argparse
from typing import Any

from . import source_flags
from .parser import Parser, spellings

_DESCRIPTION = """\
Draw a saved result, ours or MTfit's, or one source.

  mtfit-rs plot eventMT.mat -p summary --save event.pdf
  mtfit-rs plot eventDC.mat -p faultplane --annotate
  mtfit-rs plot --sdr 30 60 90 --nodal-line --tnp --save thrust.svg

The figure is shown if there is a screen. Without one, and without --save, it is written
to the working folder."""

TYPES = (
    "beachball", "faultplane", "riedeseljordan", "radiation", "hudson", "lune",
    "summary", "ratios", "polarities", "trace",
)  # fmt: skip

SWITCHES = {
    "text": ("-t --text --show-text", "the title and the stations' names"),
    "fault_plane": ("--fault-plane", "the planes of the best double couple"),
    "nodal_line": ("-n --nodal-line", "the lines of zero amplitude"),
    "TNP": ("--tnp --tp --pt", "the T, N and P axes, or their 68%% and 95%% regions"),
    "show_max_likelihood": ("--show-max-likelihood --show-max", "the best source"),
    "show_mean": ("--show-mean", "the mean source's planes, in green"),
    "grid_lines": ("--grid-lines", "the grid of a Hudson or lune plot"),
    "type_label": ("--type-label", "the names of the pure source types"),
}
"""What MTplot leaves out unless it is asked for."""


def _add(group: argparse._ArgumentGroup, flags: str, dest: str, meaning: str, **more: Any) -> None:
    group.add_argument(*spellings(*flags.split()), dest=dest, help=meaning, **more)


def make_parser() -> Parser:
    parser = Parser("plot", _DESCRIPTION, usage="%(prog)s (FILE | --sdr X X X | ...) [options]")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a .mat, .out, .hyp or .mt result")
    on: dict[str, Any] = {"action": "store_true"}
    size: dict[str, Any] = {"type": float, "metavar": "PT"}
    count: dict[str, Any] = {"type": int, "metavar": "N"}

    what = parser.add_argument_group("what to draw")
    _add(what, "-d --data-file", "data_file", "the same as FILE", metavar="FILE")
    _add(
        what,
        "-p --plot-type --type",
        "plot_type",
        f"{', '.join(TYPES)} (the first by default)",
        default="beachball",
        metavar="TYPE",
    )
    _add(what, "--event", "event", "one event of a joint result, from 1 (all by default)", **count)
    _add(what, "--phase", "phase", "P (the default), SH or SV")
    _add(
        what,
        "--projection",
        "projection",
        "equal-area or equal-angle; for hudson, u-v or tau-k",
        metavar="NAME",
    )
    _add(what, "--hemisphere", "hemisphere", "lower, upper or full", metavar="NAME")
    _add(what, "--kind", "kind", "source types as density, scatter, histogram, hexbin or peak")
    _add(what, "-b --bins", "bins", "a histogram with this many bins from bottom to top", **count)
    _add(what, "--hex-bin", "hex_bin", "a histogram with hexagonal bins", **on)
    _add(
        what,
        "--locations",
        "locations",
        "location samples, in place of the result's own",
        metavar="FILE",
    )
    _add(what, "--no-stations", "no_stations", "leave out the stations", **on)
    _add(what, "--no-legend", "no_legend", "leave out the legend and the compass", **on)

    added = parser.add_argument_group("what to add")
    _add(added, "-a --annotate", "annotate", "whichever of these suit the plot", **on)
    for dest, (flags, meaning) in SWITCHES.items():
        _add(added, flags, dest, meaning, **on)

    style = parser.add_argument_group("style")
    _add(style, "--color", "color", "the fill, the density or the best planes")
    _add(style, "-c --color-map", "colormap", "a Matplotlib colormap to shade with", metavar="NAME")
    _add(style, "-f --font-size", "fontsize", "the size of text", **size)
    _add(style, "-l --line-width", "linewidth", "the width of lines", **size)
    _add(style, "--marker-size", "markersize", "the size of markers", **size)
    _add(
        style,
        "--station-marker-size --station-markersize",
        "station_markersize",
        "the size of stations",
        **size,
    )
    _add(
        style, "-r --resolution", "resolution", "steps from the sphere's centre to its rim", **count
    )

    output = parser.add_argument_group("output")
    _add(
        output, "--save --save-file", "save_file", "write a .png, .pdf or .svg file", metavar="FILE"
    )
    _add(
        output,
        "--save-dpi",
        "save_dpi",
        "dots per inch (200)",
        type=float,
        default=200,
        metavar="N",
    )
    _add(output, "-q --quiet --hide", "quiet", "do not show the figure on screen", **on)
    _add(output, "--version", "version", "print the version", **on)
    source_flags.add_flags(parser)
    return parser
