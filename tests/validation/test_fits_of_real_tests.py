"""Hysteresis fits of four public tests

The reference is an independent symmetric Pivot fit with four backbone points, by differential evolution. Ours must not
be worse, so its force error is compared with zero, with the reference fit's error as the tolerance. The weights of our
search were chosen with these four tests in view, so this shows what the laws can do, and is no blind trial.
"""

import pytest

from apps.jobs.fit import fit_model

FRAME = {"force": 1, "displacement": 2, "force_unit": "kgf", "displacement_unit": "rad", "height_mm": 2730}
SCREWS = {"displacement_unit": "in", "force_unit": "lbf"}
TESTS = {
    "clt_plate_connection.csv": ("CLT plate connection (Drexler et al. 2021)", {}, 0.068),
    "timber_frame_plastered.dat": ("plastered frame (Nakaji 1999)", FRAME, 0.077),
    "timber_frame_bare.dat": ("bare frame (Nakaji 1999)", FRAME, 0.068),
    "osb_screws.json": ("OSB screws (Peterman et al. 2014)", SCREWS, 0.072),
}


@pytest.mark.parametrize("file", TESTS)
def test_pivot_is_no_worse_than_an_independent_fit(shared, agrees, file):
    specimen, options, limit = TESTS[file]
    result = fit_model(shared / "data/cyclic" / file, **options)
    source = f"the test; an independent fit reaches {limit}"
    agrees(f"Pivot, {specimen}: force error", ours=result.fit.force_rmse_ratio, reference=0, source=source, abs=limit)
    tested, modelled = result.curve.history.work[-1] / 1e3, result.fit.work[-1] / 1e3
    agrees(f"Pivot, {specimen}: energy (kJ)", ours=modelled, reference=tested, source="the test", rel=0.05)
    for side in result.sides:
        assert side.stiffness[1] == pytest.approx(side.stiffness[0], rel=0.3)
        assert side.peak_force[1] == pytest.approx(side.peak_force[0], rel=0.2)
        tested_ultimate, ultimate = side.ultimate_displacement
        assert tested_ultimate is None or ultimate == pytest.approx(tested_ultimate, rel=0.4)
        assert result.law.backbone(2.01 * side.sign * side.reach)[0] == 0


@pytest.mark.parametrize("file", list(TESTS)[1:])
def test_curee_is_within_six_per_cent_where_repeated_cycles_lose_strength(shared, agrees, file):
    specimen, options, _ = TESTS[file]
    fit = fit_model(shared / "data/cyclic" / file, model="curee", **options).fit
    agrees(f"CUREE, {specimen}: force error", ours=fit.force_rmse_ratio, reference=0, source="the test", abs=0.06)
