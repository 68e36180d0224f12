"""The pieces of HTML that the report and the dashboard share. Everything put into them is escaped."""

import re
from collections.abc import Sequence

from markupsafe import Markup

from apps.reports.document import Table, number

_REMARK = re.compile(r" \(|; |: |, (?=[a-zA-Z])|$")


def table_html(table: Table, rows_shown: int) -> Markup:
    rows = table.rows[:rows_shown]
    kinds = ["text" if any(isinstance(row[i], str) for row in rows) else "number" for i in range(len(table.columns))]

    def line(tag: str, texts: Sequence[str]) -> Markup:
        cell = Markup('<{0} class="{1}">{2}</{0}>')
        return Markup("<tr>{}</tr>\n").format(
            Markup().join(cell.format(tag, kind, text) for kind, text in zip(kinds, texts, strict=True))
        )

    body = Markup().join(line("td", [number(cell) for cell in row]) for row in rows)
    return Markup("<table><thead>{}</thead><tbody>{}</tbody></table>").format(line("th", table.columns), body)


def facts_html(facts: Sequence[tuple[str, str]]) -> Markup:
    """Each value stands out, and any remark that follows it is lighter."""
    items = []
    for label, value in facts:
        end = next(_REMARK.finditer(value)).start()
        items.append(Markup("<div><dt>{}</dt><dd>{}<span>{}</span></dd></div>").format(label, value[:end], value[end:]))
    return Markup("<dl>{}</dl>").format(Markup().join(items))
