"""TOML files that people write, checked against a pydantic schema, with errors in their own terms."""

import difflib
import re
import tomllib
from collections.abc import Mapping, Sequence, Sized
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from acquisition.files.access import PathLike
from acquisition.files.text import decode_text, looks_misdecoded, read_bytes, read_text
from acquisition.units import find_unit
from models.errors import TimberlabError, located

Model = TypeVar("Model", bound=BaseModel)

MAX_DOCUMENT_BYTES = 20_000_000
_PROBLEMS_SHOWN = 4
_TEXT_OR_COMMENT = r"""(?s:"{3}.*?"{3}|'{3}.*?'{3})|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*"""
_PASTED = re.compile(
    rf"(?P<kept>{_TEXT_OR_COMMENT})|[“„«][^“”„«»\n]*[”“»]|‘[^‘’\n]*’|[−–\xa0\u202f\u3000]|(?m:^```\w*$)"
    r"|(?<==) *(?:True|False|TRUE|FALSE)\b"
)
_PATH = re.compile(
    rf'(?P<key>\b(?:model|file|test|records|calibration|station_xml)\s*=\s*)"(?P<path>[^"\n]+)"|{_TEXT_OR_COMMENT}'
)
_FLAT_LIST = re.compile(rf"{_TEXT_OR_COMMENT}|(?P<numbers>\[[-+\d,\s]*\])")
_OTHER_KIND = "This seems to be a file for another command. `timberlab init` writes an example of each kind"
_PLAIN_WORDS = {
    "model_type": "should be a table of keys",
    "dict_type": "should be a table of keys",
    "list_type": "should be a list in [brackets]",
    "tuple_type": "should be a list in [brackets]",
    "string_type": "should be text in quotes",
    "float_parsing": "should be a number, with a decimal point and no unit",
    "bool_parsing": "should be true or false",
}
_HINTS = (
    (r"_(mm?2?|kN(m2)?|MPa|kg|t|g|s|hz|percent)$|_per_", "the key ends in its unit"),
    (r"damping_ratio|eccentricity|tolerance|opening_ratio|share|working_rate|max_drift", "write 5 % as 0.05"),
)


class Strict(BaseModel):
    """The base of every file schema: unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def read_small_text(path: PathLike) -> str:
    return read_text(path, limit=MAX_DOCUMENT_BYTES)


def read_toml(path: PathLike) -> dict[str, Any]:
    data = read_bytes(path, MAX_DOCUMENT_BYTES)
    text = decode_text(data, file=path)
    try:
        document = _parse(_PATH.sub(_as_path, text) if "\\" in text else text)
    except (ValueError, RecursionError) as error:
        remedy = "Numbers take a decimal point and no unit, text takes straight quotes, and each key comes once"
        number = re.search(r"at line (\d+)", str(error))
        line = " in " + repr(text.split("\n")[int(number[1]) - 1].strip()[:70]) if number else ""
        raise TimberlabError(f"This is not valid TOML: {error}{line}", remedy, file=path) from error
    _refuse_decimal_commas(text, path)
    is_unicode = b"\0" in data or data.decode(errors="ignore").encode() == data
    if not is_unicode and looks_misdecoded(repr(document)):
        raise TimberlabError("The text is in a code page that is not recognised", "Save the file as UTF-8", file=path)
    return document


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(_PASTED.sub(_as_typed, text))


def _as_path(match: re.Match[str]) -> str:
    r"""To TOML, ``"tests\new.json"`` holds a line end. A path whose backslashes are doubled already stays as it is."""
    if match["key"] and "\\" in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", match["path"]):
        return match[0].replace("\\", "\\\\")
    return match[0]


def _as_typed(match: re.Match[str]) -> str:
    """What a word processor, a web page or Python puts in place of TOML's quotes, minus signs, spaces and truths."""
    text = match[0]
    if match["kept"]:
        return text
    if text[0] in "“„«‘":
        return f'"{text[1:-1]}"' if "'" in text else f"'{text[1:-1]}'"
    return "-" if text in "−–" else " " if text.isspace() or text[0] == "`" else text.lower()


def _refuse_decimal_commas(text: str, path: PathLike) -> None:
    """``[3,5, 4,5]`` is valid TOML, but for four numbers."""
    for match in _FLAT_LIST.finditer(text):
        items = re.split(r",\s+", (match["numbers"] or "").strip("[], \t\n"))
        if len(items) > 1 and max(item.count(",") for item in items) == 1:
            cause = f"In {' '.join(match[0].split())[:60]}, a comma may mark the decimals or part two numbers"
            remedy = "Write decimals with a point, and a space after every comma of the list"
            line = text.count("\n", 0, match.start()) + 1
            raise TimberlabError(cause, remedy, file=path, place=f"line {line}")


def keyword_of(document: Mapping[str, Any], key: str, words: Sequence[str], file: PathLike) -> str:
    """The word, in any letter case, that decides which schema a file has. The first is the default."""
    given = document.get(key, words[0])
    if not isinstance(given, str) or given.strip().casefold() not in words:
        raise TimberlabError(f"The {key} is {given!r:.60}", f"Give one of {', '.join(words)}", file=file)
    return given.strip().casefold()


def load_toml(path: PathLike, schema: type[Model]) -> Model:
    return validate(read_toml(path), schema, Path(path))


def validate(document: Any, schema: type[Model], file: Path | None = None, *, respell: int = 3) -> Model:
    """``respell`` is how often keywords may be put right: one that chooses a kind of table hides those inside it."""
    try:
        with located(file):
            model = schema.model_validate(document)
            _refuse_truth_as_number(document, model)
        return model
    except ValidationError as error:
        if respell and (respelled := _respell_keywords(document, error.errors())) is not document:
            return validate(respelled, schema, file, respell=respell - 1)
        # A misspelt key is also a missing one; the misspelling is the useful half.
        problems = sorted(filter(_is_real, error.errors()), key=lambda problem: problem["type"] != "extra_forbidden")
        lines = [_describe(problem, schema) for problem in problems[:_PROBLEMS_SHOWN]]
        if len(problems) > _PROBLEMS_SHOWN:
            lines.append(f"and {len(problems) - _PROBLEMS_SHOWN} more")
        foreign = sum(len(problem["loc"]) == 1 and problem["type"] == "extra_forbidden" for problem in problems)
        lacking = any(len(problem["loc"]) == 1 and problem["type"] == "missing" for problem in problems)
        remedy = _OTHER_KIND if foreign >= 3 and lacking else ""
        raise TimberlabError("; ".join(lines), remedy, file=file) from None


def _refuse_truth_as_number(given: Any, taken: Any, place: tuple[str | int, ...] = ()) -> None:
    """pydantic would take ``span_m = true`` as one metre."""
    if isinstance(given, bool) and type(taken) in (int, float):
        raise TimberlabError(f"{_place(place)}: should be a number, not {str(given).lower()}")
    if isinstance(given, dict) and isinstance(taken, BaseModel | dict):
        fields = taken if isinstance(taken, dict) else vars(taken)
        for name in given.keys() & fields.keys():
            _refuse_truth_as_number(given[name], fields[name], (*place, name))
    elif isinstance(given, list) and isinstance(taken, list | tuple):
        for index, (item, result) in enumerate(zip(given, taken, strict=False)):
            _refuse_truth_as_number(item, result, (*place, index))


def _respell_keywords(document: Any, problems: list[ErrorDetails]) -> Any:
    """The document with ``"Pivot"`` as ``"pivot"``, where a key takes one of a few words and the case alone is off."""
    spellings: dict[tuple[str | int, str], str | int] = {}
    for problem in problems:
        context = problem.get("ctx", {})
        if problem["type"] == "union_tag_invalid":
            keys, given, known = [context["discriminator"].strip("'")], context["tag"], context["expected_tags"]
        elif problem["type"] == "literal_error" and isinstance(problem["input"], str):
            keys, given, known = list(problem["loc"]), problem["input"], context["expected"]
        else:
            continue
        if given in re.findall(r"(?<![\w'.])\d+(?![\w'.])", known):  # A number in quotes, which other keys take too.
            spellings |= {(key, given): int(given) for key in keys}
        words = [word for word in re.findall("'([^']*)'", known) if word.casefold() == given.strip().casefold()]
        # mN is not MN.
        if len(words) == 1 and find_unit(given) == find_unit(words[0]):
            spellings |= {(key, given): words[0] for key in keys}

    def respell(node: Any, key: str) -> Any:
        if isinstance(node, dict):
            return {name: respell(child, name) for name, child in node.items()}
        if isinstance(node, list):
            return [respell(item, key) for item in node]
        return spellings.get((key, node), node) if isinstance(node, str) else node

    return respell(document, "") if spellings else document


def _is_real(problem: ErrorDetails) -> bool:
    """pydantic also calls a list too short when it has refused its entries."""
    return problem["type"] != "too_short" or len(problem["input"]) < problem["ctx"]["min_length"]


def _place(parts: Sequence[str | int]) -> str:
    return "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in parts)[2:]


def _describe(problem: ErrorDetails, schema: type[BaseModel]) -> str:
    place = _place(problem["loc"])
    if problem["type"] == "missing":
        return f"{place}: this {'value' if isinstance(problem['loc'][-1], int) else 'key'} is missing"
    if problem["type"] == "extra_forbidden":
        key = str(problem["loc"][-1])
        known = {name.casefold(): name for name in _keys(schema) if name != key}
        close = difflib.get_close_matches(key.casefold(), known, n=1)
        return f"{place}: unknown key" + (f" (did you mean {known[close[0]]}?)" if close else "")
    return f"{place}: {_cause(problem)}" if place else _cause(problem)


def _cause(problem: ErrorDetails) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "value_error":
        return problem["msg"].removeprefix("Value error, ")
    if kind == "too_long":
        count = len(given) if isinstance(given, Sized) else 1
        return f"has {count:,} entries, over the limit of {problem['ctx']['max_length']:,}"
    if kind == "too_short" and not given:
        return "is empty; give at least one entry"
    if kind in ("model_type", "dict_type") and isinstance(given, list):
        return "should be one table, headed in [single] brackets, not a list"
    if kind in ("list_type", "tuple_type") and isinstance(given, dict):
        return "should be a list; head each of its tables in [[double]] brackets"
    message = _PLAIN_WORDS.get(kind) or problem["msg"].replace("Input should", "should")
    if isinstance(given, str | int | float):
        message += f", not {repr(given)[:60]}"
    if kind.startswith(("less_than", "greater_than")) and type(given) in (int, float) and given > 0:
        keys = [part for part in problem["loc"] if isinstance(part, str)]
        message += next((f" ({hint})" for pattern, hint in _HINTS if keys and re.search(pattern, keys[-1])), "")
    return message


def _keys(schema: type[BaseModel]) -> set[str]:
    described = schema.model_json_schema()
    return {key for table in (described, *described.get("$defs", {}).values()) for key in table.get("properties", {})}
