"""A report as one HTML file that needs no network and prints on A4."""

import base64
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import jinja2

from acquisition.files.saved import product_version
from apps.reports.document import Figure, Report
from apps.reports.figures import draw
from apps.reports.markup import facts_html, table_html

_ROWS_SHOWN = 80


def render_html(report: Report, drawn: Mapping[Figure, bytes] | None = None) -> str:
    """``drawn`` holds the SVG of figures that the caller has drawn already."""

    def image(figure: Figure) -> str:
        svg = (drawn or {}).get(figure) or draw(figure, "svg")[0]
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(table=table_html, facts=facts_html, image=image)
    environment.tests["figure"] = lambda block: isinstance(block, Figure)
    return environment.get_template("page.html").render(
        report=report, version=product_version(), date=datetime.now().strftime("%Y-%m-%d %H:%M"), rows_shown=_ROWS_SHOWN
    )
