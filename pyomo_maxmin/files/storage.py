"""Bytes on disk: decoding what people save, and writing all or nothing."""

import codecs
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import FileError, InvalidInstanceError

MAX_BYTES = 1_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")


def is_archive(data: bytes) -> bool:
    return data.startswith(_ARCHIVES)


def as_text(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text, and any doubt about its encoding."""
    text, doubts = _decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InvalidInstanceError(
            f"Row {_row(text, text.index(chr(0)))} holds binary data, not text."
        )
    if not text or text.isspace():
        raise InvalidInstanceError("The file is empty.")
    return text, doubts


def _row(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def read_bytes(path: Path) -> bytes:
    too_large = InvalidInstanceError(f"The file is larger than the limit of {MAX_BYTES:,} bytes.")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise too_large
        data = bytearray()
        with path.open("rb") as file:  # A pipe has no size.
            while chunk := file.read(2**24):
                data += chunk
                if len(data) > MAX_BYTES:
                    raise too_large
    except OSError as error:
        raise InvalidInstanceError(f"Cannot read the file: {error.strerror}.") from None
    return bytes(data)


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    encoding = encoding or _evident_encoding(data)
    try:
        return data.decode(encoding or "utf-8"), []
    except LookupError:
        raise InvalidInstanceError(f"There is no text encoding {encoding!r}.") from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
    advice = "Save the file as UTF-8, or name its encoding."
    # A file with valid UTF-8 beyond ASCII is damaged or mixed, not in a code page.
    if encoding is None and data.decode("utf-8", "ignore").isascii():
        with suppress(UnicodeDecodeError):
            return data.decode("cp1252"), [
                f"Row {row} is not UTF-8, so the file was read as Windows-1252. If labels look "
                "wrong, name its encoding."
            ]
    raise InvalidInstanceError(f"Row {row} is not valid {encoding or 'UTF-8'}. {advice}")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return encoding
    return None


def check_writable(path: Path) -> None:
    """Fail now where `write_atomically` would fail later."""
    with _beside(path) as (temporary, _):
        temporary.touch()


def write_atomically(path: Path, content: str | bytes) -> None:
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _beside(path) as (temporary, target):
        with temporary.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)


@contextmanager
def _beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield a temporary name in the folder of the real target, and that target."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if target.exists() and not target.is_file():
            raise FileError(f"Cannot write {path}: it is not a regular file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise FileError(f"Cannot write {path}: it is read-only.")
        yield temporary, target
    except OSError as error:
        if isinstance(error, FileError):
            raise
        raise FileError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
