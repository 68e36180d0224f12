"""The JSON object of an incremental dynamic analysis."""

import dataclasses
from typing import Any

from apps.jobs.ida_result import LARGEST_USUAL_SCALE, IdaResult, Variant
from apps.reports.building import building_data, by_direction
from apps.reports.scatter import scatter_data
from models.arrays import GRAVITY
from models.seismic.collapse_margin import CollapseMargin
from models.seismic.fragility import Fragility
from models.seismic.ida_outcomes import PERCENTILES, Outcome
from models.seismic.structure import DIRECTIONS


def in_g(intensity: float | None) -> float | None:
    return None if intensity is None else intensity / GRAVITY


def ida_data(result: IdaResult) -> dict[str, Any]:
    curves = zip(PERCENTILES, result.percentile_intensities / GRAVITY, strict=True)
    data = {
        "building": building_data(result.building),
        "record_set": result.record_set,
        "options": dataclasses.asdict(result.options),
        "collapse": result.plan.tracing.rule,
        "intensity_measure": result.plan.measure,
        "period_s": result.building.modes.mean_period,
        "overstrength": result.building.file.overstrength,
        "yield_shear_kN": by_direction(result.yield_shears, 1e3),
        "analyses": result.analyses,
        "records": [record_data(one) for one in result.outcomes],
        "q": scatter_data(result.q),
        "q_code": scatter_data(result.q_code),
        "q_by_definition": {name: scatter_data(sample) for name, sample in result.definitions.items()},
        "q_by_collapse_rule": {rule: _variant(variant) for rule, variant in result.by_rule.items()},
        "q_by_elastic_stiffness": {name: scatter_data(sample) for name, sample in result.by_stiffness.items()},
        "fragility": {
            name.replace("-", "_"): _fragility(result.fragilities.get(name)) for name in ("pga", "sa", "sa-avg")
        },
        "percentiles": {"roof_drift_ratio": result.percentile_drifts, **{f"p{p}_g": curve for p, curve in curves}},
        "fema_p695": _margin(result.margin) if result.margin else None,
    }
    if result.by_fit:
        draws = [_variant(variant) for variant in result.by_fit]
        data["q_by_fit"] = {**scatter_data(result.q_over_fits), "draws": draws}
    if result.stripes:
        levels = [
            {
                "intensity_g": stripe.intensity / GRAVITY,
                "records": stripe.records,
                "collapses": stripe.collapses,
                "not_converged": stripe.not_converged,
                "median_roof_drift_ratio": stripe.median_roof_drift,
            }
            for stripe in result.stripes
        ]
        data["stripes"] = {"levels": levels, "fragility": _fragility(result.stripe_fragility)}
    if cloud := result.cloud:
        fit = cloud.fit and {
            "roof_drift_ratio_at_1_g": float(cloud.fit.demand(GRAVITY)),
            "slope": cloud.fit.slope,
            "dispersion": cloud.fit.dispersion,
            "r_squared": cloud.fit.r_squared,
        }
        data["cloud"] = {
            "intensity_g": cloud.intensities / GRAVITY,
            "roof_drift_ratio": cloud.roof_drifts,
            "left_out": cloud.left_out,
            "fit": fit,
            "fragility": _fragility(cloud.fragility),
        }
    return data


def record_data(one: Outcome) -> dict[str, Any]:
    """A record that did not collapse has nulls for its collapse, and says what it withstood."""
    exact = one.status == "collapsed"
    point, factors = (one.point, one.factors) if exact else (None, None)
    return {
        "name": one.trace.name,
        "status": one.status,
        "reason": one.trace.problem or None,
        "collapse_pga_g": in_g(one.intensity("pga")) if exact else None,
        "collapse_sa_g": in_g(one.intensity("sa")) if exact else None,
        "collapse_sa_avg_g": in_g(one.intensity("sa-avg")) if exact else None,
        "survived_pga_g": in_g(one.intensity("pga")),
        "scale_factor": one.scale,
        "scale_factor_is_large": bool(one.scale and one.scale > LARGEST_USUAL_SCALE),
        "collapse_rule": one.capacity.cause if exact and one.capacity else None,
        "collapse_at": one.place or None,
        "direction": DIRECTIONS[one.direction].lower() if exact and one.direction is not None else None,
        "roof_drift_ratio": point and point.roof_drift,
        "storey_drift_ratio": point and point.storey_drift,
        "collapse_shear_kN": factors and factors.collapse_shear / 1e3,
        "elastic_shear_kN": factors and factors.elastic_shear / 1e3,
        "yield_shear_kN": factors and factors.yield_shear / 1e3,
        "q_mu": factors and factors.q_mu,
        "q_d": factors and factors.q_d,
        "q": factors and factors.q,
        "q_code": factors and factors.q_code,
        "q_lower_bound": one.factors.q if one.factors and not exact else None,
        "q_intensity_ratio": one.intensity_ratio if exact else None,
        "elastic_part_utilisation": one.most_loaded and one.most_loaded.check,
        "rests_on_assumed_branch": bool(point and point.on_assumed_branch),
        "time_step_s": one.point and one.point.time_step,
        "analyses": one.trace.analyses,
    }


def _fragility(fit: Fragility | None) -> dict[str, float] | None:
    return {"median_g": fit.median / GRAVITY, "dispersion": fit.dispersion} if fit else None


def _variant(variant: Variant) -> dict[str, Any]:
    return {**scatter_data(variant.q), "collapsed": variant.collapsed, "fragility": _fragility(variant.fragility)}


def _margin(margin: CollapseMargin) -> dict[str, Any]:
    data = dataclasses.asdict(margin)
    for key in ("collapse_intensity", "mce_intensity"):
        data[f"{key}_g"] = data.pop(key) / GRAVITY
    return data | {"passes": margin.passes}
