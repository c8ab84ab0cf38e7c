"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .._types import PathLike


@contextmanager
def writing(path: PathLike) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block has ended without an error.

    An `OSError` names `path`, not the temporary file.
    """
    path = Path(path)
    # A device such as /dev/stdout must be written to, never replaced.
    if path.is_char_device() or path.is_fifo() or path.parent == Path("/dev"):
        with open(path, "wb") as device:
            yield device
        return
    temporary = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    except BaseException as error:
        with suppress(OSError):
            temporary.unlink()
        if isinstance(error, OSError) and error.filename in (None, str(temporary)) and error.errno:
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise


def write_bytes(path: PathLike, content: bytes | memoryview) -> None:
    with writing(path) as file:
        file.write(content)


def write_text(path: PathLike, content: str) -> None:
    write_bytes(path, content.encode("utf-8", "backslashreplace"))
