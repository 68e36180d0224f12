"""The nail-level wall and the design model, against Mazelli 2025."""

from functools import cache

import pytest

from apps.jobs.design import design_building
from apps.jobs.wall import compare_wall_catalogue, model_wall
from apps.reports.wall import wall_catalogue_report
from sample_data.simulate.reference_buildings import FOLDER

SOURCE = "Mazelli 2025"
MISSED = {(4, 1), (4, 4), (4, 6), (6, 6)}
MISS = pytest.mark.xfail(strict=True, raises=AssertionError, reason="missed: more than 25 % above the published peak")


@cache
def catalogue_rows():
    rows = wall_catalogue_report(compare_wall_catalogue()).data["walls"]
    return {(row["nail_ductility"], row["wall_type"]): row for row in rows}


@pytest.mark.parametrize(
    "wall",
    [
        pytest.param((ductility, kind), marks=[MISS] * ((ductility, kind) in MISSED), id=f"{ductility}-{kind}")
        for ductility in (4, 6, 8)
        for kind in range(1, 7)
    ],
)
def test_catalogue_peaks(agrees, wall):
    """The target is 25 %, since neither the panels nor the nail curves are published. Four walls miss it.

    The published walls do not scale with their nails: type 3 is type 1 sheathed on both sides, and up to 2.36 times as
    strong. In a model with a rigid frame it is exactly twice.
    """
    row = catalogue_rows()[wall]
    quantity = f"Peak force, type {wall[1]} at nail ductility {wall[0]} (kN)"
    agrees(quantity, ours=row["peak_force_kN"], reference=row["published_peak_force_kN"], source=SOURCE, rel=0.25)


def test_tested_wall(agrees):
    """The same 25 %."""
    ours = model_wall(FOLDER.parent / "walls" / "tested-wall.toml").curve.peak_force / 1e3
    agrees("Peak force of the tested wall (kN)", ours=ours, reference=140, source="Gubana and Tomasi 2013", rel=0.25)


@pytest.mark.parametrize(("storeys", "y", "x"), [(2, 0.37, 0.31), (3, 0.56, 0.46), (4, 0.77, 0.64)])
def test_design_periods(agrees, storeys, y, x):
    """The target is 12 %, since the plan and the walls' weight are inferred."""
    result = design_building(FOLDER / "design" / f"regular-{storeys}.toml")
    for name, ours, published in zip("XY", result.actions.modes.translation_periods, (x, y), strict=True):
        agrees(
            f"Design period, regular, {storeys} storeys, {name} (s)",
            ours=ours,
            reference=published,
            source=SOURCE,
            rel=0.12,
        )
    assert not result.torsionally_irregular


@pytest.mark.parametrize("storeys", [2, 3, 4])
def test_irregular_buildings_are_irregular(storeys):
    assert design_building(FOLDER / "design" / f"irregular-{storeys}.toml").torsion_ratio >= 1.2
