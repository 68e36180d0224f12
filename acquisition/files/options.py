"""The few things that a file cannot always tell about itself."""

from typing import TypedDict, cast

from acquisition.files.access import PathLike


class ReadOptions(TypedDict, total=False):
    """Keywords that every reader takes, and that a job passes on as ``**reading``."""

    encoding: str | None
    """A text encoding such as ``cp932``."""
    decimal: str | None
    """``point`` or ``comma``."""
    sheet: str | int | None
    """A sheet of a workbook or a table in a zip file, by name or by number from 1."""
    station_xml: PathLike | None
    """The StationXML file that scales the counts of a miniSEED file."""


def check_options(options: ReadOptions, known: type[ReadOptions] = ReadOptions) -> None:
    """A misspelt keyword would otherwise be ignored."""
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")


def reading_part(options: ReadOptions, known: type[ReadOptions]) -> ReadOptions:
    """Those of a job's keywords that are for the reader. ``known`` lists all that the job takes."""
    check_options(options, known)
    return cast(ReadOptions, {key: value for key, value in options.items() if key in ReadOptions.__annotations__})
