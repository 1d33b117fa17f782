"""Files as documents: nested tables and lists, in which no number has passed through a float."""

import gzip
import io
import json
import os
import re
import shutil
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import webencodings

from banditproof.model.errors import InputError, LimitError
from banditproof.model.files.kinds import Kind, kind_of

MAX_BYTES = 256 * 2**20

FilePath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True)
class Numeral:
    """A number as the file spells it."""

    text: str

    def __repr__(self) -> str:
        return self.text


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name, or a place within one, in front of any complaint about the input."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8, or in UTF-16 with a byte order mark, with any line ends.

    Gzip is undone.
    """
    try:
        text, _ = webencodings.decode(_unzipped(path), "utf-8", errors="strict")
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding, "replace")
        line = _with_newlines(before).count("\n") + 1
        raise InputError(
            f"line {line}: the byte 0x{error.object[error.start]:02x} is not "
            f"{error.encoding.upper()}, and the file does not say which encoding it is in. "
            'Save it as UTF-8, which a spreadsheet calls "CSV UTF-8"'
        ) from None
    if "\0" in text:
        raise InputError(
            "it holds NUL bytes, so it is not text, or is UTF-32, or is UTF-16 with no byte order "
            "mark. Save it as UTF-8"
        )
    return _with_newlines(text.lstrip("\ufeff"))


def _with_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unzipped(path: FilePath) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"it is gzipped, but damaged or cut short: {error}") from None
    if len(data) > MAX_BYTES:
        raise LimitError(f"the file is past the limit of {MAX_BYTES // 2**20} MiB")
    return data


def read_document(path: FilePath) -> Any:
    """JSON if the name ends in .json or the text opens with a brace, and otherwise TOML."""
    text = read_text(path)
    if not text.strip():
        raise InputError("the file is empty")
    bare = _STRING_OR_COMMENT.sub(_blanked, text)
    is_json = Path(path).suffix.lower() == ".json" or bare.lstrip().startswith("{")
    if is_json or not _LONG_KEY.search(bare):
        with suppress(RecursionError):
            return _parse_json(bare) if is_json else _parse_toml(text)
    raise LimitError("its tables and lists are nested past the limit")


_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|(?://|#).*|/\*(?s:.*?)(?:\*/|\Z)')
_LONG_KEY = re.compile(r"(?:^|[,=\n])[^.,=\n]*+(?:\.[^.,=\n]*+){1000}")
"""A dotted key nests as brackets do, and costs tomllib memory in the square of its length."""


def _blanked(match: re.Match[str]) -> str:
    """People write comments in JSON. Blanks in their place keep an error's line and column true."""
    if match[0].startswith('"'):
        return match[0]
    return "\n".join(" " * len(line) for line in match[0].split("\n"))


def _parse_json(text: str) -> Any:
    try:
        return json.loads(
            text,
            parse_int=Numeral,
            parse_float=Numeral,
            parse_constant=Numeral,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        before, rest = text[: error.pos].rstrip(), text[error.pos :]
        hint = ""
        if before.endswith(",") and rest.startswith(("]", "}")):
            hint = ". JSON allows no comma before a closing bracket"
        raise InputError(
            f"{place}: not valid JSON: {error.msg}{_found(before, rest)}{hint}"
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = {}
    for key, value in pairs:
        if key in table:
            raise InputError(f"the key {key!r} is given twice in one object")
        table[key] = value
    return table


def _parse_toml(text: str) -> Any:
    import tomllib  # an LP file does not need it

    try:
        return tomllib.loads(text, parse_float=lambda digits: Numeral(digits.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        found = ""
        if place := re.search(r"\(at line ([0-9]+), column ([0-9]+)\)$", str(error)):
            line, column = text.split("\n")[int(place[1]) - 1], int(place[2]) - 1
            found = _found(line[:column], line[column:])
        raise InputError(f"not valid TOML: {error}{found}") from None
    except ValueError:
        raise LimitError(
            "an integer is past the limit of 4,300 digits for a bare number: put it in quotes"
        ) from None


def _found(before: str, rest: str) -> str:
    """Quote the text at which a parser gave up. Characters that cannot be seen come out escaped."""
    if before.rstrip()[-1:].isdigit() and re.match(r"/\s*[0-9]", rest):
        return '. A fraction goes in quotes, as in "3/2"'
    excerpt = rest[:20].partition("\n")[0]
    return f", found {excerpt!r}" if excerpt else ""


def kind_at(path: FilePath) -> Kind | None:
    """The kind of the file that is there, if it is one that we write."""
    with suppress(InputError, OSError):
        if Path(path).is_file():
            if (kind := kind_of(_unzipped(path))) is not None:
                return kind
            bare = _STRING_OR_COMMENT.sub(_blanked, text := read_text(path))
            return kind_of((bare if bare.lstrip().startswith("{") else text).encode())
    return None


def require_replaceable(path: FilePath | None, kind: Kind | None) -> None:
    """Refuse a path, if one is given, at which a file of this kind would destroy something.

    The writer asks this itself. A command asks it too, before any long work.
    """
    if path is None:
        return
    target = Path(path if os.path.exists(path) else os.path.realpath(path))  # noqa: PTH110
    with _writing(path), suppress(FileNotFoundError):
        found = target.stat()
        if not stat.S_ISREG(found.st_mode):
            raise InputError("it is a folder, a pipe or a device")
        if _is_printed_to(found):
            raise InputError("standard output or standard error goes to it. Name another file")
        if not found.st_nlink:
            raise InputError("it leads to a file that is open, but deleted")
        if not found.st_mode & 0o222 or not os.access(target, os.W_OK):
            raise InputError("it is read-only")
        if found.st_size and (kind is None or kind_at(target) is not kind):
            wanted = "of the same kind" if kind is None else kind.value
            raise InputError(
                f"it would replace a file that is not {wanted}. Name another, or delete that one"
            )
        if found.st_nlink > 1:
            raise InputError(
                "it is a hard link, whose other names would keep the old content. "
                "Name another file, or delete this one"
            )


def _is_printed_to(file: os.stat_result) -> bool:
    """Replacing such a file would lose all that was printed to it, and all that will be."""
    for descriptor in 1, 2:
        with suppress(OSError):
            if os.path.samestat(file, os.fstat(descriptor)):
                return True
    return False


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    with located(f"{path}: cannot be written"):
        try:
            yield
        except (FileExistsError, NotADirectoryError):
            raise InputError("one of its folders is a file") from None
        except OSError as error:
            raise InputError(error.strerror) from None


def write_text(path: FilePath, text: str, *, zipped: bool = False) -> None:
    write_bytes(path, text.encode(), zipped=zipped)


def write_bytes(path: FilePath, data: bytes, *, zipped: bool = False) -> None:
    """Make a file, or replace one of the same kind in one move, so that a failure loses nothing."""
    target = Path(os.path.realpath(path))
    if os.path.lexists(target) or os.path.lexists(path):
        require_replaceable(path, kind_of(data))
    draft = target.parent / f".{os.urandom(8).hex()}.tmp"
    with _writing(path):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(gzip.compress(data, mtime=0) if zipped else data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def json_text(document: object) -> str:
    return json.dumps(document, indent=1) + "\n"


def write_json(path: FilePath, document: object) -> None:
    write_text(path, json_text(document))
