"""Bytes to text, for every text file that the product reads.

Statistical detectors misjudge a short header whose only clue is the ² of m/s², so the order here is fixed:
a byte-order mark, UTF-16, strict UTF-8, Japanese cp932, Western cp1252.
"""

import codecs
import re
from pathlib import Path

import numpy as np

from acquisition.files.access import PathLike, existing_file
from models.errors import TimberlabError

MAX_FILE_BYTES = 500_000_000
"""Of a file that is read whole. TDMS is read in blocks, and has no limit."""

_PROBE = 4096
_LONG_HEAD = 100_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Full-width kana, or two kanji of the first level: their lead bytes are not letters in cp1252.
_JAPANESE = re.compile(rb"\x82[\x9f-\xf1]|\x83[\x40-\x96]|(?:[\x88-\x98][\x40-\xfc]){2}")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)}


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    return within_limit(existing_file(path), limit).read_bytes()


def within_limit(file: Path, limit: int = MAX_FILE_BYTES) -> Path:
    if (size := file.stat().st_size) > limit:
        cause = f"The file has {size / 1e6:,.0f} MB, over the limit of {limit // 10**6} MB"
        raise TimberlabError(cause, "Check that it is the right file, or split it", file=file)
    return file


def read_text(path: PathLike, encoding: str | None = None, *, limit: int = MAX_FILE_BYTES) -> str:
    return decode_text(read_bytes(path, limit), encoding, file=path)


def decode_text(data: bytes, encoding: str | None = None, *, file: PathLike | None = None) -> str:
    """The text, with ``\\n`` for every kind of line end."""
    text = _decode_as(data, encoding, file) if encoding else None
    # A logger that loses power leaves NULs at the end, and DOS programs a Ctrl-Z.
    probe = (decode_head(data[:_PROBE]) if text is None else text[:_PROBE]).rstrip("\0")
    if len(_CONTROL.findall(probe)) > 2 + len(probe) // 20:
        remedy = "If it is text, give --encoding; otherwise export it as CSV"
        raise TimberlabError("This is not text, nor a binary format that timberlab knows", remedy, file=file)
    text = (_decode_unaided(data) if text is None else text).lstrip("\ufeff").rstrip("\0\x1a")
    if "\r" in text:
        # Two carriage returns are what a CSV writer leaves on Windows when it translates line ends twice.
        text = text.replace("\r\r\n" if "\r\r\n" in probe else "\r\n", "\n").replace("\r", "\n")
    return text


def as_utf8(data: bytes, encoding: str | None = None, *, file: PathLike | None = None) -> bytes:
    """The text in UTF-8, its lines ending in ``\\n`` or ``\\r\\n``. A long file that is so already is not copied."""
    head = data[:_LONG_HEAD]
    plain = len(data) > _LONG_HEAD and not encoding and not _CONTROL.search(head.decode("latin-1") + chr(data[-1]))
    if plain and not data.endswith(b"\x1a") and not re.search(rb"\r[^\n]", head + b"\n" + data[-_LONG_HEAD:]):
        is_utf8 = head.decode(errors="ignore").encode() == head
        if is_utf8 and np.frombuffer(data, np.uint8, offset=_LONG_HEAD).max() < 0x80:
            return data
    return decode_text(data, encoding, file=file).encode(errors="replace")


def count_lines(text: bytes, start: int, stop: int) -> int:
    """The line ends between two places, many times faster than ``bytes.count``."""
    codes = np.frombuffer(text, np.uint8)[start:stop]
    blocks = (codes[at : at + _LONG_HEAD] for at in range(0, len(codes), _LONG_HEAD))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def decode_head(head: bytes) -> str:
    """The beginning of a file, to recognise its format by. Never fails."""
    return _decode_unaided(head).lstrip("\ufeff")


def mend_twice_encoded(text: str) -> str:
    """``m/s²`` for ``m/sÂ²``, which is what Excel saves after opening UTF-8 that has no byte-order mark."""
    try:
        return text.encode("cp1252").decode("utf-8") if re.search("[ÂÃÎâ]", text) else text
    except UnicodeError:
        return text


def looks_misdecoded(text: str) -> bool:
    """Western words have an accent here and there; another script read as cp1252 has little else."""
    runs = re.findall(r"[^\x00-\x7f]{4,}", text)
    # Two bytes of Korean or Chinese can pass for a Hebrew or Arabic letter in UTF-8, and leave a third astray.
    astray = re.search(r"[\xbc-\xff][\u0530-\u07ff]|[\u0530-\u07ff][\xbc-\xff]", text)
    return bool(astray) or any(len(re.findall(r"[\xa1-\xff\ufffd]", run)) >= 3 for run in runs)


def _decode_as(data: bytes, encoding: str, file: PathLike | None) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        remedy = "Give another --encoding, or leave it out"
        raise TimberlabError(f"The text is not {encoding}", remedy, file=file, place=f"line {line}") from None
    except (LookupError, ValueError):
        remedy = "Give --encoding as utf-8, utf-16, cp1252, cp1251, cp932, gbk or another code page"
        raise TimberlabError(f"The encoding '{encoding}' is unknown", remedy, file=file) from None


def _decode_unaided(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    probe = data[:_PROBE]
    for encoding, high, low in (("utf-16-le", probe[1::2], probe[::2]), ("utf-16-be", probe[::2], probe[1::2])):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.05 * len(low):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        japanese = _JAPANESE.search(data, max(0, error.start - 2), error.start + _PROBE)
    if japanese:
        try:
            return data.decode("cp932")
        except UnicodeDecodeError:
            pass
    if data.decode("utf-8", errors="ignore").isascii():
        return data.decode("cp1252", errors="replace")
    # UTF-8 into which an old editor has put a letter of its own.
    text = data.decode("utf-8", errors="surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda stray: stray[0].translate(_STRAY_BYTES), text)
