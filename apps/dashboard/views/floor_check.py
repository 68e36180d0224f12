"""Floor check: from a phone's recordings to a verdict, on a phone's screen."""

from typing import Any

import streamlit as st

from apps.dashboard import entries
from apps.dashboard.command_line import command
from apps.dashboard.results import show_report
from apps.dashboard.running import remembered
from apps.dashboard.uploads import file_field, files_of, scope_of
from apps.jobs.floor_check import check_floor
from apps.reports.floor_check import floor_check_report
from models.floors.comfort import USES
from models.floors.weightings import WEIGHTINGS

_SAMPLES = [f"phone/simulated-{name}.zip" for name in ("walks-along", "walks-across", "heel-drops")]
_PROTOCOL = (
    "Tape the phone flat at midspan. Set the app (phyphox, for one) to record acceleration at 200 Hz or more.",
    "**Recording 1, along the joists:** one heel drop, 10 normal walks, 10 fast walks, one heel drop. "
    "Stand still for a few seconds between walks.",
    "**Recording 2, across the joists:** the same again.",
    "**Recording 3:** 12 heel drops, a few seconds apart, 20–30 cm from the phone.",
    "Export each recording (CSV, zip or Excel) and upload them together.",
)


def show() -> None:
    st.title("Floor check")
    st.caption("Is this floor comfortable to live or work on? Measure it with a phone.")
    # Once there is a verdict it comes first: on a phone, anything above it pushes it off the screen.
    verdict_place = st.container()
    with st.expander("What to record", expanded=not files_of("floor")):
        for number, step in enumerate(_PROTOCOL):
            entries.switch(step, f"floor:step:{number}")
    paths = file_field("floor", "Recordings", samples=_SAMPLES, several=True)
    message_place = st.container()
    use = entries.choice("The room", "floor:use", {name: use.description.capitalize() for name, use in USES.items()})
    options = {"use": use} | _settings()
    if not paths:
        return
    options |= _reading(scope_of("floor"))
    with message_place:
        report = remembered(
            "floor",
            (paths, options),
            lambda: floor_check_report(check_floor(paths, **options)),
            waiting="Finding the walks and heel drops…",
        )
    if report:
        show_report(report, "floor", command("floor", "check", *paths, **options), result_place=verdict_place)


def _settings() -> dict[str, Any]:
    with st.expander("Phone profile and settings", expanded=bool(files_of("profile"))):
        own = file_field("profile", "This phone's profile, from Phone calibration")
        profile = own[0] if own else None
        if not own:
            stand_ins = {None: "Automatic", "published": "The published phone's", "none": "No correction"}
            profile = entries.choice("Without one", "floor:profile", stand_ins)
        crossings = entries.count("Crossings in a day or night", "floor:crossings", help="Assumed from the room.")
        weighting = entries.choice("Frequency weighting", "floor:weighting", list(WEIGHTINGS))
    return entries.given(profile=profile, crossings=crossings, weighting=weighting)


def _reading(scope: str) -> dict[str, Any]:
    with st.expander("Reading options"):
        unit = entries.choice("Unit, if the file gives none (--unit)", f"{scope}:unit", [None, "m/s2", "g"])
        channel = entries.words("Sensor or column (--channel)", f"{scope}:channel", entries.UNAIDED)
        return entries.given(unit=unit, channel=channel) | entries.reading_options(scope, station_xml=True)


if __name__ == "__main__":
    show()
