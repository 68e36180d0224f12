"""The report of a fitted model's export."""

from apps.jobs.export_model import LINK_COLUMNS, ModelExport
from apps.reports.document import Report, Table

_FORMS = {
    "sap2000": "the table of a SAP2000 multilinear plastic link",
    "opensees": "an OpenSees material",
    "toml": "a table for a building, wall or bench file",
}
_LIMITS = {
    "sap2000": [
        "The values are to be entered in the link's properties. The table has not been imported into SAP2000, and "
        "the Pivot rules here have not been compared with its output: check one cycle there before relying on it."
    ],
    "opensees": ["SAWS jumps in force on some irregular histories, where the fitted law stays continuous."],
}


def export_model_report(result: ModelExport) -> Report:
    name, lines = result.model.law_name, [(line,) for line in result.text.splitlines()]
    columns, rows = (LINK_COLUMNS, result.rows) if result.rows else (("Text",), lines)
    where = f", is written to {result.saved}" if result.saved else ", is shown here; --to FILE writes it to a file"
    return Report(
        kind="export-model",
        title=f"Export: {result.path.name}",
        headline=f"The {name} law, as {_FORMS[result.target]} in kN and mm{where}.",
        data={
            "model": name,
            "target": result.target,
            "parameters": result.model.parameters,
            "text": result.text,
            "link_table": [dict(zip(LINK_COLUMNS, row, strict=True)) for row in result.rows],
            "saved": result.saved,
        },
        blocks=[Table("export", "The law", columns, rows, "The forces are those of the whole specimen.", "summary")],
        inputs=result.inputs,
        warnings=result.warnings,
        limits=_LIMITS.get(result.target, []) if name in ("pivot", "curee") else [],
    )
