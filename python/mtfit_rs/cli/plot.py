"""`mtfit-rs plot`: draw a saved result or one source."""

from __future__ import annotations

import argparse
from pathlib import Path

from . import console, defaults, plot_flags, source_flags


def parse(arguments: list[str]) -> argparse.Namespace:
    files = defaults.places("MTPLOTDEFAULTSPATH", ".MTplotdefaults")
    return defaults.parse(plot_flags.make_parser(), arguments, files)


def main(arguments: list[str]) -> int:
    args = parse(arguments)
    if args.version:
        from .. import __version__

        console.say(f"mtfit-rs {__version__}")
        return 0
    file = args.file or args.data_file
    given = source_flags.source(args, file)

    from ..plot import _figure
    from . import plot_figures

    on_screen = not args.quiet and _figure.has_screen()
    if args.save_file:
        _figure.file_format(args.save_file)
    sources = [given.tensors[0]] if given else plot_figures.read(file)
    numbered = plot_figures.chosen(sources, args.event, file)
    for number, source in numbered.items():
        figure = plot_figures.make(source, args, on_screen)
        if args.save_file or not on_screen:
            usual = f"{Path(file or 'source').stem}-{plot_figures.file_label(args)}.png"
            path = Path(args.save_file or usual)
            path = path.with_stem(f"{path.stem}-{number}") if len(numbered) > 1 else path
            _figure.save(figure, path, args.save_dpi)
            console.note(f"wrote {path}")
    if on_screen:
        _figure.show()
    return 0
