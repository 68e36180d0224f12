"""TOML files that people write, checked against a pydantic schema, with errors in their own terms."""

import difflib
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from acquisition.files.access import PathLike
from acquisition.files.text import read_text
from models.errors import TimberlabError

Model = TypeVar("Model", bound=BaseModel)

MAX_DOCUMENT_BYTES = 20_000_000
_PROBLEMS_SHOWN = 4


class Strict(BaseModel):
    """The base of every file schema: unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def read_small_text(path: PathLike) -> str:
    return read_text(path, limit=MAX_DOCUMENT_BYTES)


def read_toml(path: PathLike) -> dict[str, Any]:
    try:
        return tomllib.loads(read_small_text(path))
    except (ValueError, RecursionError) as error:
        remedy = "Numbers take a decimal point, text takes straight quotes, and Windows paths take / or 'single quotes'"
        raise TimberlabError(f"This is not valid TOML: {error}", remedy, file=path) from error


def load_toml(path: PathLike, schema: type[Model]) -> Model:
    return validate(read_toml(path), schema, Path(path))


def validate(document: Any, schema: type[Model], file: Path | None = None) -> Model:
    try:
        return schema.model_validate(document)
    except TimberlabError as error:
        raise (error.in_file(file) if file else error) from None
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the useful half.
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        lines = [_describe(problem, schema) for problem in problems[:_PROBLEMS_SHOWN]]
        if len(problems) > _PROBLEMS_SHOWN:
            lines.append(f"and {len(problems) - _PROBLEMS_SHOWN} more")
        raise TimberlabError("; ".join(lines), file=file) from None


def _describe(problem: ErrorDetails, schema: type[BaseModel]) -> str:
    place = "".join(f" {part + 1}" if isinstance(part, int) else f", {part}" for part in problem["loc"])[2:]
    if problem["type"] == "missing":
        return f"{place}: this key is missing"
    if problem["type"] == "extra_forbidden":
        key = str(problem["loc"][-1])
        known = {name.casefold(): name for name in _keys(schema) if name != key}
        close = difflib.get_close_matches(key.casefold(), known, n=1)
        return f"{place}: unknown key" + (f" (did you mean {known[close[0]]}?)" if close else "")
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    given = problem["input"]
    if problem["type"] != "value_error" and isinstance(given, str | int | float):
        message += f", not {repr(given)[:60]}"
    return f"{place}: {message}" if place else message


def _keys(schema: type[BaseModel]) -> set[str]:
    described = schema.model_json_schema()
    return {key for table in (described, *described.get("$defs", {}).values()) for key in table.get("properties", {})}
