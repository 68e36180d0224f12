"""Phone calibration: a profile from a phone beside a reference accelerometer."""

from pathlib import Path
from typing import Any

import streamlit as st

from apps.dashboard import entries, text
from apps.dashboard.command_line import command
from apps.dashboard.downloads import of_file
from apps.dashboard.results import show_report
from apps.dashboard.running import remembered
from apps.dashboard.uploads import file_field, scope_of, use_files, use_samples
from apps.dashboard.workspace import scratch_path
from apps.jobs.calibrate_phone import calibrate_phone
from apps.reports.calibrate_phone import calibrate_phone_report
from apps.reports.document import Report

_SOURCES = {"table": "A table of paired values", "raw": "Raw recordings of the phone and the reference"}


def show() -> None:
    st.title("Phone calibration")
    st.caption("A phone under-reads vibration. Compare it once with a reference, and every floor check is corrected.")
    if entries.choice("What you have", "phone:source", _SOURCES) == "table":
        paths = file_field("phone:table", "Table of pairs", samples=["phone/laboratory-pairs.csv"], several=True)
        fields = ["phone:table"]
    else:
        paths, fields = _raw_pairs(), ["phone:phones", "phone:references"]
    if not paths:
        return
    message_place = st.container()
    options = _settings(scope_of(*fields))

    def calibrate() -> tuple[Report, Path]:
        profile = scratch_path("phone-profile.json")
        return calibrate_phone_report(calibrate_phone(paths, save=profile, **options)), profile

    with message_place:
        done = remembered("phone", (paths, options), calibrate, waiting="Fitting the coefficients…")
    if done:
        report, profile = done
        st.header("Result")
        repeat = command("calibrate", "phone", *paths, **options, save=profile.name)
        show_report(report, "phone", repeat, [of_file("Profile", profile)])
        if st.button("Check a floor with this profile", icon=":material/arrow_forward:"):
            use_files("profile", [profile])
            st.switch_page("views/floor_check.py")


def _raw_pairs() -> list[Path]:
    left, right = st.columns(2)
    with left:
        phones = file_field("phone:phones", "The phone's recordings", several=True)
    with right:
        references = file_field("phone:references", "The reference's, in the same order", several=True)
    st.button("Use the sample", key="sample:phone:raw", on_click=_use_sample_pair)
    if len(phones) != len(references):
        text.note(f"Each phone recording needs one of the reference: there are {len(phones)} and {len(references)}.")
        return []
    return [path for pair in zip(phones, references, strict=True) for path in pair]


def _use_sample_pair() -> None:
    use_samples("phone:phones", ["phone/simulated-pair-phone.zip"])
    use_samples("phone:references", ["phone/simulated-pair-reference.csv"])


def _settings(scope: str) -> dict[str, Any]:
    options: dict[str, Any] = {"phone": entries.words("The phone's name (--phone)", f"{scope}:name", "As in its files")}
    with st.expander("Reading options"):
        for column, (owner, prefix) in zip(st.columns(2), (("Phone", ""), ("Reference", "reference_")), strict=True):
            flag = "--" + prefix.replace("_", "-")
            with column:
                unit = entries.choice(f"{owner}'s unit ({flag}unit)", f"{scope}:{prefix}unit", [None, "m/s2", "g"])
                channel = entries.words(
                    f"{owner}'s column ({flag}channel)", f"{scope}:{prefix}channel", entries.UNAIDED
                )
            options |= {f"{prefix}unit": unit, f"{prefix}channel": channel}
        return entries.given(**options) | entries.reading_options(scope, station_xml=True)


if __name__ == "__main__":
    show()
