"""Opens a file, unpacks it and decodes it, so that every reader gets UTF-8 with plain line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from netmaxent._util.checks import require_memory
from netmaxent.errors import InputError, TooLargeError, warn
from netmaxent.io.limits import ALWAYS_UNPACKED, MAX_RATIO
from netmaxent.io.names import endings

_BLOCK = 2**22
_MAX_LAYERS = 3
#: Peak memory of a reader for each byte of text.
_GROWTH = 10
_STREAMS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2, rb"\xfd7zXZ\x00": lzma}
_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_DATA = re.compile(r"(^|/)(\.[^/.]|__macosx/|(readme|licen[cs]e|meta\.|ent\.)[^/]*$)", re.IGNORECASE)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
#: Windows-1252 for each byte that ``surrogateescape`` set aside.
_WINDOWS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}


class Source(NamedTuple):
    """A file's text, which ends with a line end, and the ending of its innermost name."""

    data: bytes
    ending: str


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{os.fspath(path)}: {error}",)
        raise


def load(path: str | os.PathLike[str], encoding: str | None) -> Source:
    """Read a file that may be compressed or archived; the contents tell which, not the name."""
    name = os.path.expanduser(os.fsdecode(path))
    try:
        with open(name, "rb") as file:
            _require_room(os.fstat(file.fileno()).st_size)
            data = file.read() if file.seekable() and os.path.isfile(name) else _drained(file, None)
    except TooLargeError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the file: {getattr(error, 'strerror', None) or error}") from error
    limit = max(ALWAYS_UNPACKED, MAX_RATIO * len(data))
    for _ in range(_MAX_LAYERS + 1):
        try:
            inner = _unpacked(data, name, limit)
        except InputError:
            raise
        except (*_DAMAGE, RuntimeError, ValueError, OverflowError) as error:
            raise InputError(f"cannot unpack the file, which may be cut short: {error}") from error
        if inner is None:
            return Source(_decoded(data, encoding), endings(name)[0])
        data, name = inner
    raise TooLargeError(f"the file is packed more than {_MAX_LAYERS} times over; unpack it first")


def _require_room(size: int) -> None:
    require_memory(_GROWTH * size, f"reading {size / 1e9:,.1f} GB of text", "use a smaller file")


def _drained(file: Any, limit: int | None) -> bytes:
    blocks, size = [], 0
    while block := file.read(_BLOCK):
        size += len(block)
        _check_size(size, limit)
        blocks.append(block)
    return b"".join(blocks)


def _check_size(size: int, limit: int | None) -> None:
    if limit is not None and size > limit:
        raise TooLargeError(
            f"the file unpacks to more than {MAX_RATIO} times its size, which is the limit; "
            "if you trust it, unpack it first"
        )
    _require_room(size)


def _unpacked(data: bytes, name: str, limit: int) -> tuple[bytes, str] | None:
    """The contents and the name inside one layer of packing, if there is one."""
    for magic, module in _STREAMS.items():
        if re.match(magic, data):
            with module.open(io.BytesIO(data)) as file:
                return _drained(file, limit), name
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            member = _chosen([item.filename for item in archive.infolist() if not item.is_dir()])
            _check_size(archive.getinfo(member).file_size, limit)
            if archive.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("only plain and deflated zip files are read; unpack this one first")
            with archive.open(member) as file:
                return _drained(file, limit), member
    if data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            files = {item.name: item for item in tar if item.isfile()}
            member = _chosen(list(files))
            return _drained(tar.extractfile(files[member]), limit), member
    return None


def _chosen(names: list[str]) -> str:
    """The one member that holds the network, leaving aside descriptions and system files."""
    if "netmaxent-model.json" in names:
        raise InputError("this is a saved model, not data; pass it to netmaxent sample or netmaxent.load")
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("this is a spreadsheet or a document; save the table as CSV")
    names = [name for name in names if not _NOT_DATA.search(name)]
    marked = [name for name in names if endings(name)[0] in (".gml", ".graphml", ".gexf", ".net", ".mtx")]
    if len(marked or names) != 1:
        listed = f" ({', '.join(names[:5])})" if names else ""
        raise InputError(f"the archive holds {len(names)} data files{listed}; unpack it and pass one of them")
    return (marked or names)[0]


def _stated_encoding(data: bytes) -> str | None:
    for mark, encoding in _BOMS.items():
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, rest, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in rest:
            return encoding
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", head)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _decoded(data: bytes, encoding: str | None) -> bytes:
    if encoding := encoding or _stated_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except (LookupError, ValueError) as error:
            raise InputError(
                f"cannot read the file as {encoding}: {error}; pass another encoding="
            ) from error
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\0" in data:  # exports of fixed width pad their fields with them
        if re.search(rb"[\x01-\x08\x0e-\x19]", data[:4096]) or re.search(rb"\0[^\0\s,;\"'<]", data):
            raise InputError("this is not a text file; save it as CSV, GraphML or another format of networks")
        data = data.replace(b"\0", b"")
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            warn(f"line {line} is not UTF-8 and was read as Windows-1252; pass encoding= if that is wrong")
            data = data.decode(errors="surrogateescape").translate(_WINDOWS).encode()
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    if b"```" in data[:16]:  # copied with its code fence
        data = re.sub(rb"(?m)^```\w* *$", b"", data)
    data = data.removesuffix(b"\x1a")
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data if data.endswith(b"\n") else data + b"\n"
