"""Writes the tables of docs/validation.md from the comparisons that the tests make.

python -m tests.validation.page
"""

import sys
from collections import defaultdict
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
MARKER = "<!-- The rest of this page is written by: python -m tests.validation.page -->\n"


class Collector:
    def __init__(self):
        self.titles, self.rows = {}, defaultdict(list)

    def pytest_collection_modifyitems(self, items):
        for item in items:
            self.titles[item.nodeid.split("::")[0]] = item.module.__doc__.strip().splitlines()[0].rstrip(".")

    def pytest_runtest_logreport(self, report):
        if report.when == "call":
            found = [value for name, value in report.user_properties if name == "comparison"]
            self.rows[report.nodeid.split("::")[0]] += found


def cells(row):
    ours, reference = row["ours"], row["reference"]
    if row["rel"] is None:
        difference, tolerance, within = f"{ours - reference:+.2g}", f"{row['abs']:.2g}", row["abs"]
    else:
        difference = f"{100 * (ours / reference - 1):+z.2f} %" if reference else f"{ours:+.2g}"
        tolerance, within = f"{100 * row['rel']:.3g} %", row["rel"] * abs(reference)
    missed = abs(ours - reference) > max(within, 1e-12)
    return [row["quantity"], f"{reference:.5g}", f"{ours:.5g}", difference, tolerance + " **missed**" * missed]


def section(title, file, rows):
    lines = [f"\n## {title}\n", f"Tested in `{file}`."]
    for source in dict.fromkeys(row["source"] for row in rows):
        lines += [f"\n| Against {source} | Reference | Ours | Difference | Tolerance |", "|---|--:|--:|--:|--:|"]
        for row in rows:
            if row["source"] == source:
                lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells(row)) + " |")
    return "\n".join(lines) + "\n"


def main():
    collector = Collector()
    if status := pytest.main(["-q", str(Path(__file__).parent)], plugins=[collector]):
        return status
    sections = [section(collector.titles[file], file, rows) for file, rows in collector.rows.items() if rows]
    introduction = PAGE.read_text(encoding="utf-8").split(MARKER)[0]
    PAGE.write_text(introduction + MARKER + "".join(sections), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
