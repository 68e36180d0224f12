"""Sets of ground-motion pairs: those of FEMA P695, or the records of a folder."""

import hashlib
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from acquisition.files.access import PathLike, existing_file, existing_folder
from acquisition.files.motions.databases import is_database_record
from acquisition.files.motions.directions import split_name
from acquisition.files.motions.p695 import p695_pairs
from acquisition.files.motions.pairing import group_name, horizontal_groups, make_pair
from acquisition.files.motions.records import check_dt_and_unit, head_of, is_spectrum, read_motion
from acquisition.files.saved import InputFile, hash_input
from acquisition.recording import Recording
from models.errors import TimberlabError
from models.seismic.ground_motion import GroundMotionPair

NAMED_SETS = {
    "far-field": ("farfield",),
    "near-field": ("nearfield_pulse", "nearfield_no_pulse"),
    "near-field-pulse": ("nearfield_pulse",),
    "near-field-no-pulse": ("nearfield_no_pulse",),
}
MAX_FOLDER_FILES = 5000
MAX_SET_SAMPLES = 50_000_000

_RECORD_SUFFIXES = (".at2", ".v2", ".asc", ".acc", ".ns", ".ew", ".ns2", ".ew2")
_TABLE_SUFFIXES = (".txt", ".dat", ".csv", ".tsv", ".th", ".prn", ".xlsx", ".xls", ".ods", "")
_OTHER_NAME = re.compile(
    r"\.(vt2|dt2|rs|vel|dis|ud[12]?|ns1|ew1)$|[._](vel|dis|sa|sd|psa|psv)\.(asc|txt|dat)$"
    r"|^_searchresults|^readme|^licen",
    re.IGNORECASE,
)
_OTHER_CONTENT = re.compile(
    rb"^(velocity|displacement) time (series|history)|^data_type: *(vel|dis|pseudo|.*spectr)",
    re.IGNORECASE | re.MULTILINE,
)


@dataclass(frozen=True)
class BadRecord:
    name: str
    reason: str


@dataclass(frozen=True, eq=False)
class RecordSet:
    name: str
    pairs: tuple[GroundMotionPair, ...]
    inputs: tuple[InputFile, ...]
    bad: tuple[BadRecord, ...] = ()
    """Records that could not be read or paired. Each is also in ``warnings``."""
    passed_over: tuple[str, ...] = ()
    """Files that hold no horizontal acceleration: verticals, velocities, spectra and anything else."""
    warnings: tuple[str, ...] = ()
    near_field: bool = False


def load_records(source: PathLike, *, dt: float | None = None, unit: str | None = None) -> RecordSet:
    """The pairs of a named set or of a folder, as recorded. ``dt`` (s) and ``unit`` serve files that give none."""
    check_dt_and_unit(dt, unit)
    name = str(source).lower().replace("_", "-")
    if name in NAMED_SETS:
        return _named_set(name)
    try:
        folder = existing_folder(source)
    except TimberlabError as error:
        remedy = f"Give --records as a folder of records, or as one of {', '.join(NAMED_SETS)}"
        raise TimberlabError(error.cause, remedy, file=source) from None
    return _folder_set(folder, dt, unit)


def _named_set(name: str) -> RecordSet:
    pairs = tuple(pair for part in NAMED_SETS[name] for pair in p695_pairs(part))
    digest = hashlib.sha256(b"".join(component.tobytes() for pair in pairs for component in (pair.x, pair.y)))
    inputs = (InputFile(f"FEMA P695 {name} records", digest.hexdigest()),)
    return RecordSet(name, pairs, inputs, near_field=name.startswith("near"))


def _folder_set(folder: Path, dt: float | None, unit: str | None) -> RecordSet:
    files = _files(folder)
    recordings, unreadable = _read_all(files, dt, unit)
    bad = [BadRecord(file.name, reason) for file, reason in unreadable.items()]
    pairs: dict[str, GroundMotionPair] = {}
    seen: dict[bytes, str] = {}
    used: dict[Path, None] = {}
    warnings: list[str] = []
    groups = horizontal_groups(recordings.items())
    lost = set(map(_record_of, unreadable))
    for group in groups:
        if len(group) == 1 and _record_of(group[0].file) in lost:
            warnings.append(f"Left out {group[0].file.name} too, since its other component cannot be read.")
            continue  # The record is among the bad ones already, and must not count twice.
        name = (group[0].file.parent.relative_to(folder) / group_name(group)).as_posix()
        name = f"{name} ({group[0].file.name})" if name in pairs else name
        try:
            pair, doubts = make_pair(name, group)
            if (twin := seen.setdefault(hashlib.sha256(pair.x.tobytes() + pair.y.tobytes()).digest(), name)) != name:
                raise TimberlabError(f"It is a copy of {twin}, which would count twice")
        except TimberlabError as error:
            bad.append(BadRecord(name, str(error)))
            continue
        pairs[name] = pair
        used |= dict.fromkeys(one.file for one in group)
        warnings += doubts
    if not pairs:
        first = f". {bad[0].name}: {bad[0].reason}" if bad else ""
        remedy = "" if bad else "Put both horizontal components of each record in it, unzipped"
        raise TimberlabError(f"The folder holds no usable pair of records{first}", remedy, file=folder)
    warnings += [f"{file.name}: {text}" for file in used for text in recordings[file].warnings]
    warnings += [f"Left out {one.name}: {one.reason}" for one in bad]
    accounted = {one.file for group in groups for one in group} | set(unreadable)
    return RecordSet(
        folder.resolve().name,
        tuple(pairs.values()),
        tuple(map(hash_input, used)),
        tuple(bad),
        tuple(file.name for file in files if file not in accounted),
        tuple(warnings),
    )


def _record_of(file: Path) -> tuple[Path, str]:
    return file.parent, split_name(file.name)[0].casefold()


def _files(folder: Path) -> list[Path]:
    """The files of the folder and of its subfolders, where databases unpack each record, in the same order anywhere."""
    found = list(islice((path for pattern in ("*", "*/*") for path in folder.glob(pattern)), MAX_FOLDER_FILES + 1))
    if len(found) > MAX_FOLDER_FILES:
        raise TimberlabError(f"The folder is over the limit of {MAX_FOLDER_FILES} files", "Split it", file=folder)
    hidden = (".", "~$", "__MACOSX")
    shown = [path for path in found if not any(part.startswith(hidden) for part in path.relative_to(folder).parts)]
    return sorted((path for path in shown if path.is_file()), key=lambda path: path.as_posix().casefold())


def _read_all(files: list[Path], dt: float | None, unit: str | None) -> tuple[dict[Path, Recording], dict[Path, str]]:
    recordings, unreadable, samples = {}, {}, 0
    for file in files:
        try:
            if _is_meant_as_record(file):
                recordings[file] = read_motion(file, dt=dt, unit=unit)
                samples += sum(map(len, recordings[file].channels))
        except TimberlabError as error:
            unreadable[file] = str(TimberlabError(error.cause, error.remedy, place=error.place))
        if samples > MAX_SET_SAMPLES:
            cause = f"The records are over the limit of {MAX_SET_SAMPLES:,} samples in all"
            raise TimberlabError(cause, "Split the folder", file=file.parent)
    return recordings, unreadable


def _is_meant_as_record(file: Path) -> bool:
    """Whether a failure to read the file is a lost record, which must be reported, or only another kind of file."""
    if _OTHER_NAME.search(file.name):
        return False
    suffix = file.suffix.lower()
    try:
        head = head_of(existing_file(file))
    except TimberlabError:
        return suffix in _RECORD_SUFFIXES + _TABLE_SUFFIXES
    if _OTHER_CONTENT.search(head) or is_spectrum(head):
        return False
    if suffix in _RECORD_SUFFIXES or is_database_record(head, file):
        return True
    mostly_digits = len(re.findall(rb"\d", head)) > len(re.findall(rb"[A-Za-z]", head))
    return suffix in _TABLE_SUFFIXES and (mostly_digits or head.startswith((b"PK", b"\xd0\xcf")))
