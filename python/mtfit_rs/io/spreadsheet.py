"""Text in a table that a spreadsheet may open."""

import re

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")


def inert(cell: object) -> str:
    """The cell on one line, after an apostrophe if a spreadsheet would run it as a formula."""
    text = "".join(character if character.isprintable() else " " for character in str(cell))
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
