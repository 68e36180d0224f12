"""Cyclic test: from a test file to yield points, ductility and damping."""

from typing import Any

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.command_line import command
from apps.dashboard.curve_entries import column_names, curve_options
from apps.dashboard.results import show_report
from apps.dashboard.running import remembered
from apps.dashboard.uploads import file_field, scope_of, use_files
from apps.jobs.curve_preview import CurvePreview
from apps.jobs.cyclic import evaluate_cyclic, evaluate_series
from apps.reports.cyclic import cyclic_report
from apps.reports.cyclic_series import series_report
from apps.reports.document import Report
from calibration.cyclic.evaluation import YIELD_METHODS

_SERIES = [f"cyclic/simulated-connection-{number}.csv" for number in (1, 2, 3)]


def show() -> None:
    st.title("Cyclic test")
    st.caption("Yield points, ductility, damping and energy. Give several files to compare specimens.")
    paths = file_field(
        "cyclic",
        "Test files: text, Excel or TDMS",
        samples=["cyclic/simulated-wall.csv"],
        other_samples={"Or compare three sample specimens": _SERIES},
        several=True,
    )
    if not paths:
        return
    if len(paths) > 1:
        text.note("The column numbers and units that you choose apply to every file.")
    scope = scope_of("cyclic")
    confirmed = curve_options(scope, paths[0])
    if confirmed is None:
        return
    options = confirmed[0] | _criteria() | _wall(scope, confirmed[1])

    def evaluate() -> Report:
        if len(paths) == 1:
            return cyclic_report(evaluate_cyclic(paths[0], **options))
        return series_report(evaluate_series(paths, **options))

    if report := remembered("cyclic", (paths, options), evaluate, waiting="Evaluating…"):
        st.header("Result")
        show_report(report, "cyclic", command("cyclic", *paths, **options))
        if len(paths) == 1 and st.button("Fit a hysteresis model to this test", icon=":material/arrow_forward:"):
            use_files("fit", paths, scope)
            st.switch_page("views/hysteresis.py")


def _criteria() -> dict[str, Any]:
    first, second, third = st.columns(3)
    with first:
        method = entries.choice(
            "Yield method of the summary",
            "cyclic:method",
            {"en12512_b": YIELD_METHODS["en12512_b"], **YIELD_METHODS},
            "The table and the figure below compare them all.",
        )
    with second:
        kinds = {False: "Wall, or other large specimen", True: "Joint: stop at 30 mm"}
        joint = entries.choice("Specimen", "cyclic:joint", kinds)
    with third:
        diameter = entries.amount("Fastener diameter in mm", "cyclic:diameter", help="For the 5 % offset method.")
    return entries.given(yield_method=method, joint=joint, diameter_mm=diameter)


def _wall(scope: str, preview: CurvePreview) -> dict[str, Any]:
    columns: dict[str | None, str] = {None: "Not measured", **column_names(preview)}
    with st.expander("Slip and rocking, behaviour factor, overstrength"):
        first, second, third = st.columns(3)
        with first:
            slip = entries.choice("Base slip (--slip)", f"{scope}:slip", columns)
            brackets = entries.count("Brackets", f"{scope}:brackets")
            load = entries.amount("Vertical load in kN", f"{scope}:load", help="Adds the wall's behaviour factor.")
        with second:
            ends = [entries.choice(f"Uplift, end {end} (--uplift)", f"{scope}:uplift:{end}", columns) for end in (1, 2)]
            resistance = entries.amount("Design resistance in kN", f"{scope}:resistance", help="Adds the overstrength.")
        with third:
            length = entries.amount("Distance between the uplifts in mm (--length-mm)", f"{scope}:length")
            hold_downs = entries.count("Hold-downs at each end", f"{scope}:hold_downs")
            unit = entries.choice("Their unit (--transducer-unit)", f"{scope}:unit", [None, "mm", "m", "in"])
    return entries.given(
        slip=slip,
        uplift=[end for end in ends if end] or None,
        transducer_unit=unit,
        length_mm=length,
        brackets=brackets,
        hold_downs=hold_downs,
        vertical_load_kN=load,
        design_resistance_kN=resistance,
    )


if __name__ == "__main__":
    show()
