"""The one error that the product raises for bad input."""

from os import PathLike


class TimberlabError(Exception):
    """Input that cannot be used. It reads ``file, place: cause. Remedy.``, and the command exits 2 with it."""

    def __init__(
        self, cause: str, remedy: str = "", *, file: str | PathLike[str] | None = None, place: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = None if file is None else str(file)
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = " ".join(_sentence(part) for part in (self.cause, self.remedy) if part)
        return f"{where}: {text}" if where else text

    def in_file(self, file: str | PathLike[str]) -> "TimberlabError":
        """This error with its file named, for callers of code that sees only arrays."""
        return TimberlabError(self.cause, self.remedy, file=self.file or file, place=self.place)


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else text + "."
