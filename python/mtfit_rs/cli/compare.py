"""`mtfit-rs compare`: the distance between two estimates of a location or a source."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, quoted
from . import DONE, SOME_FAILED, UNUSABLE, console
from .parser import Parser, number

if TYPE_CHECKING:
    from ..compare import Distance, LocationComparison, SourceComparison

_DESCRIPTION = """\
Measure how far apart two estimates of the same events are, given their uncertainties.
Hellinger's distance H runs from 0 (the same) to 1 (no overlap); Bhattacharyya's is -ln(1 - H²).

A and B are both saved results, or both locations: tables, NonLinLoc .hyp or .scat, or QuakeML."""
_PARTS = {"tensor": "whole tensor", "orientation": "orientation", "source_type": "source type"}


def parser() -> Parser:
    flags = Parser("compare", _DESCRIPTION)
    add = flags.add_argument
    add("a", metavar="A", help="the first file")
    add("b", metavar="B", help="the second file")
    add("--json", action="store_true", help="print a line of JSON for each pair")
    add("--summary", metavar="OUT.csv", help="write the table to a file too")
    add(
        "--plot",
        nargs="?",
        const="compare.png",
        metavar="FILE",
        help="draw the pair that disagrees most (default: compare.png)",
    )
    add("--event", metavar="ID", help="draw this event instead")
    add = flags.add_argument_group("locations").add_argument
    add(
        "--dimensions",
        metavar="WHICH",
        help="time, epicentre, hypocentre or all (default: all that both have)",
    )
    add(
        "--confidence",
        type=number(0, 100, above=True),
        metavar="LEVEL",
        help="of ellipses and intervals that state none (default: 90 in tables, 68 in QuakeML)",
    )
    add(
        "--pair-by",
        choices=("auto", "id", "time"),
        default="auto",
        help="default: by ID, and the rest by time and distance",
    )
    positive = number(0, above=True)
    add("--max-seconds", type=positive, default=20, metavar="S", help="within a pair (default: 20)")
    add("--max-km", type=positive, default=200, metavar="KM", help="within a pair (default: 200)")
    return flags


def main(arguments: list[str]) -> int:
    args = parser().parse_args(arguments)
    from ..compare._reading import hold_sources

    if args.event and not args.plot:
        raise InputError("--event chooses the pair that --plot draws, so it needs --plot")
    if args.plot:
        from ..plot._figure import file_format

        file_format(args.plot)
    for output in filter(None, (args.summary, args.plot)):
        if Path(output).resolve() in (Path(args.a).resolve(), Path(args.b).resolve()):
            raise InputError("is an input, and would be overwritten", output)
    sources = hold_sources(args.a, args.b)
    pairs, unmatched, failures = (_sources if sources else _locations)(args)
    for failure in failures:
        console.error(failure)
    if failures and not pairs:
        return UNUSABLE

    rows = [_source_row(pair) if sources else _location_row(pair) for pair in pairs]
    if args.json:
        for row in rows:
            console.say_json(row)
    elif rows:
        console.say(_source_table(rows) if sources else _location_table(rows))
    for path, names in zip((args.a, args.b), unmatched, strict=True):
        if names:
            (console.note if args.json else console.say)(f"Only in {path}: {', '.join(names)}")
    if not pairs:
        console.warning("no events could be paired")
    if args.summary:
        _write_summary(args.summary, rows, unmatched)
    if args.plot and pairs:
        _draw(args, pairs, rows)
    return SOME_FAILED if failures else DONE


_Found = tuple[Sequence[Any], list[list[str]], list[InputError]]


def _locations(args: argparse.Namespace) -> _Found:
    from ..compare import bulletins, read_bulletin

    a, b = (read_bulletin(path, args.confidence) for path in (args.a, args.b))
    limits = {"max_seconds": args.max_seconds, "max_km": args.max_km}
    found = bulletins(a, b, args.dimensions, pair_by=args.pair_by, **limits)
    unmatched = [[event.name for event in side] for side in (found.only_a, found.only_b)]
    return found.pairs, unmatched, found.failures


def _sources(args: argparse.Namespace) -> _Found:
    """Joint results hold several events, which are paired by UID."""
    from ..compare import sources
    from ..io.results import load_all

    if args.dimensions or args.confidence:
        raise InputError("--dimensions and --confidence are for locations, not for sources")
    a, b = (load_all(path, locations=False) for path in (args.a, args.b))
    pairs, failures, only_a, only_b = [], [], [], list(b)
    for first in a:
        same = (other for other in only_b if other.uid == first.uid or len(a) == len(b) == 1)
        if (second := next(same, None)) is None:
            only_a.append(first)
            continue
        only_b.remove(second)
        try:
            pairs.append(sources(first, second))
        except InputError as error:
            failures.append(error)
    pairs.sort(key=lambda pair: -pair.bhattacharyya)
    return pairs, [[posterior.uid for posterior in side] for side in (only_a, only_b)], failures


def _figures(distance: Distance) -> dict[str, Any]:
    names = "hellinger", "bhattacharyya", "hellinger_error", "bhattacharyya_error", "resolved"
    return {name: getattr(distance, name) for name in names}


def _location_row(pair: LocationComparison) -> dict[str, Any]:
    east, north, depth, time = pair.offset.tolist()
    return {
        "a": pair.a.name,
        "b": pair.b.name,
        **_figures(pair),
        "dimensions": pair.dimensions,
        "distance_km": math.hypot(east, north),
        "depth_change_km": depth,
        "time_change_s": time,
        "notes": pair.notes,
    }


def _source_row(pair: SourceComparison) -> dict[str, Any]:
    parts = {name: getattr(pair, name) for name in _PARTS}
    return {
        "a": pair.a.uid,
        "b": pair.b.uid,
        **_figures(pair),
        "compared": "tensor" if pair.tensor else "orientation",
        "kagan_angle": pair.kagan_angle,
        **{name: part and _figures(part) for name, part in parts.items()},
    }


def _distance_cells(figures: dict[str, Any]) -> list[str]:
    h, d = f"{figures['hellinger']:.3f}", f"{figures['bhattacharyya']:.3f}"
    if not figures["resolved"]:
        return [h, f"~{figures['bhattacharyya']:.0f}"]
    if figures["hellinger_error"]:
        h, d = (
            f"{h} ± {figures['hellinger_error']:.3f}",
            f"{d} ± {figures['bhattacharyya_error']:.3f}",
        )
    return [h, d]


def _aligned(lines: list[list[str]], sides: str) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*line).rstrip() for line in lines)


def _location_table(rows: list[dict[str, Any]]) -> str:
    lines = [["A", "B", "H", "D_B", "km apart", "km deeper", "s later", "over"]]
    for row in rows:
        changes = (row[name] for name in ("distance_km", "depth_change_km", "time_change_s"))
        over = " + ".join(row["dimensions"]).replace("east + north", "epicentre")
        lines.append(
            [
                *(" ".join(row[side].split())[:60] for side in "ab"),
                *_distance_cells(row),
                *("" if math.isnan(change) else f"{change:z.2f}" for change in changes),
                "; ".join([over, *row["notes"]]),
            ]
        )
    return _aligned(lines, "<<>>>>><")


def _source_table(rows: list[dict[str, Any]]) -> str:
    blocks = []
    for row in rows:
        lines = [["", "H", "D_B"]]
        lines += [
            [title, *_distance_cells(row[name])] for name, title in _PARTS.items() if row[name]
        ]
        block = [f"{row['a']} against {row['b']}", _aligned(lines, "<<<")]
        block.append(f"Kagan angle between the central mechanisms: {row['kagan_angle']:.1f}°")
        if not row["tensor"]:
            block.append("The source models differ, so only the orientation is compared.")
        blocks.append("\n".join(block))
    return "\n\n".join(blocks)


def _write_summary(path: str, rows: list[dict[str, Any]], unmatched: list[list[str]]) -> None:
    """Unmatched events follow the pairs, with only their own column filled."""
    from ..io import atomic, spreadsheet

    def cells(name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, dict):
            return {k: v for key in value for k, v in cells(f"{name}_{key}", value[key]).items()}
        if isinstance(value, str | tuple):
            return {
                name: spreadsheet.csv_cell(value if isinstance(value, str) else "; ".join(value))
            }
        return {} if value is None else {name: "" if math.isnan(value) else value}

    lone = [{side: name} for side, names in zip("ab", unmatched, strict=True) for name in names]
    flat = [{k: v for item in row.items() for k, v in cells(*item).items()} for row in rows + lone]
    columns = dict.fromkeys(["a", "b", *(name for row in flat for name in row)])
    lines = [list(columns), *([row.get(name, "") for name in columns] for row in flat)]
    atomic.write_text(path, "".join(",".join(map(str, line)) + "\n" for line in lines))


def _draw(args: argparse.Namespace, pairs: Sequence[Any], rows: list[dict[str, Any]]) -> None:
    from .. import plot
    from ..plot._comparison import on_paper

    index = next(
        (i for i, row in enumerate(rows) if args.event in (None, row["a"], row["b"])), None
    )
    if index is None:
        raise InputError(f"--event {quoted(args.event)} is in none of the pairs")
    a, b = (f"{Path(getattr(args, side)).name}, {rows[index][side]}" for side in "ab")
    plot.save(on_paper(pairs[index], (a, b), on_screen=False), args.plot)
    console.note(f"wrote {args.plot}")
