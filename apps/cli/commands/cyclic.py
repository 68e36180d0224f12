"""``cyclic``, ``monotonic`` and ``protocol``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from apps.cli.curve_options import COLUMN, reading_a_curve
from apps.cli.tree import ForceOverwrite, app, group, reporting, with_unit

if TYPE_CHECKING:
    from apps.reports.document import Report

monotonic = group("Evaluate a joint (EN 26891), a beam (EN 408) or a floor's shear stiffness.")
app.add_typer(monotonic, name="monotonic")

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="One test, or one file for each specimen of a series.")
]
TransducerUnit = Annotated[
    str | None, typer.Option(metavar="UNIT", help="The unit of the other transducers, if not that of the displacement.")
]


@app.command("cyclic")
@reporting
@reading_a_curve
def cyclic(
    files: Files,
    joint: Annotated[bool, typer.Option("--joint", help="The specimen is a joint: stop at EN 12512's 30 mm.")] = False,
    diameter_mm: Annotated[
        float | None, typer.Option(help="The fastener's diameter, for the 5 % offset method.")
    ] = None,
    yield_method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="The yield point of the summary and the ductility class: en12512_b, eeep, ..."
        ),
    ] = "en12512_b",
    elastic_line: Annotated[
        str,
        typer.Option(
            metavar="secant|chord", help="For the equal-energy methods: from 0, or from 10 %, to 40 % of the peak."
        ),
    ] = "secant",
    slip: Annotated[str | None, typer.Option(metavar="COLUMN", help=f"A wall's base slip: {COLUMN}.")] = None,
    uplift: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="The uplift of one end of a wall. Give it twice.")
    ] = None,
    transducer_unit: TransducerUnit = None,
    length_mm: Annotated[float | None, typer.Option(help="The distance between the two uplift transducers.")] = None,
    brackets: Annotated[int | None, typer.Option(help="How many brackets share the base shear.")] = None,
    hold_downs: Annotated[int | None, typer.Option(help="How many hold-downs there are at each end.")] = None,
    vertical_load_kN: Annotated[
        float | None, with_unit("--vertical-load-kN", "The whole vertical load on a wall. Adds its behaviour factor.")
    ] = None,
    mass_t: Annotated[
        float | None, typer.Option(help="The wall's seismic mass, if not its vertical load over g.")
    ] = None,
    corner_period_s: Annotated[
        float, typer.Option(help="T_C of the spectrum; 0.5 s is Eurocode 8 type 1, ground B.")
    ] = 0.5,
    design_resistance_kN: Annotated[
        float | None, with_unit("--design-resistance-kN", "The calculated resistance, for the overstrength and for q.")
    ] = None,
    distribution: Annotated[
        str, typer.Option(metavar="lognormal|normal", help="Of the strength in a series, for EN 14358.")
    ] = "lognormal",
    **curve: Any,
) -> "Report":
    """Evaluate a cyclic test, a monotonic curve or an envelope: yield points, ductility, damping, energy."""
    from apps.jobs.cyclic import evaluate_cyclic, evaluate_series
    from apps.reports.cyclic import cyclic_report
    from apps.reports.cyclic_series import series_report

    options: dict[str, Any] = curve | {
        "joint": joint,
        "diameter_mm": diameter_mm,
        "yield_method": yield_method,
        "elastic_line": elastic_line,
        "slip": slip,
        "uplift": uplift,
        "transducer_unit": transducer_unit,
        "length_mm": length_mm,
        "brackets": brackets,
        "hold_downs": hold_downs,
        "vertical_load_kN": vertical_load_kN,
        "mass_t": mass_t,
        "corner_period_s": corner_period_s,
        "design_resistance_kN": design_resistance_kN,
    }
    if len(files) == 1:
        return cyclic_report(evaluate_cyclic(files[0], **options))
    return series_report(evaluate_series(files, distribution=distribution, **options))


@monotonic.command("joint")
@reporting
@reading_a_curve
def monotonic_joint(
    files: Files,
    estimated_load_kN: Annotated[
        float | None, with_unit("--estimated-load-kN", "F_est. Read from the first loading if not given.")
    ] = None,
    **curve: Any,
) -> "Report":
    """Maximum load and slip modulus of joints, to EN 26891."""
    from apps.jobs.monotonic import evaluate_joints
    from apps.reports.monotonic import joint_report

    return joint_report(evaluate_joints(files, estimated_load_kN=estimated_load_kN, **curve))


@monotonic.command("beam")
@reporting
@reading_a_curve
def monotonic_beam(
    files: Files,
    width_mm: Annotated[float, typer.Option(help="The section's width, b.")],
    depth_mm: Annotated[float, typer.Option(help="The section's depth, h.")],
    span_mm: Annotated[float, typer.Option(help="Between the supports.")],
    load_distance_mm: Annotated[
        float | None, typer.Option(help="From a support to the nearer load. By default the loads are 6 h apart.")
    ] = None,
    local: Annotated[str | None, typer.Option(metavar="COLUMN", help=f"The local deflection: {COLUMN}.")] = None,
    gauge_mm: Annotated[
        float | None, typer.Option(help="The gauge length of the local deflection; 5 h by default.")
    ] = None,
    transducer_unit: TransducerUnit = None,
    shear_modulus_MPa: Annotated[
        float | None, with_unit("--shear-modulus-MPa", "G, for the global modulus; infinite by default.")
    ] = None,
    **curve: Any,
) -> "Report":
    """Bending strength and moduli of elasticity in four-point bending, to EN 408."""
    from apps.jobs.monotonic import evaluate_beams
    from apps.reports.monotonic import beam_report

    result = evaluate_beams(
        files,
        width_mm=width_mm,
        depth_mm=depth_mm,
        span_mm=span_mm,
        load_distance_mm=load_distance_mm,
        local=local,
        gauge_mm=gauge_mm,
        transducer_unit=transducer_unit,
        shear_modulus_MPa=shear_modulus_MPa,
        **curve,
    )
    return beam_report(result)


@monotonic.command("diaphragm")
@reporting
@reading_a_curve
def monotonic_diaphragm(
    file: Annotated[Path, typer.Argument(help="A monotonic or cyclic test of a floor in its plane.")],
    span_mm: Annotated[float, typer.Option(help="The specimen's size across the load, L.")],
    width_mm: Annotated[float, typer.Option(help="The specimen's size along the load, B.")],
    layout: Annotated[
        str, typer.Option(metavar="cantilever|midspan", help="Loaded at its free edge, or midway between two supports.")
    ] = "cantilever",
    **curve: Any,
) -> "Report":
    """Equivalent shear stiffness of a floor, at 0.1 % and 1 % drift and at yield."""
    from apps.jobs.monotonic import evaluate_diaphragm_test
    from apps.reports.monotonic import diaphragm_test_report

    result = evaluate_diaphragm_test(file, span_mm=span_mm, width_mm=width_mm, layout=layout, **curve)
    return diaphragm_test_report(result)


@app.command("protocol")
@reporting
def protocol(
    name: Annotated[str, typer.Argument(help="en12512, iso16670, iso21581 or curee.")],
    yield_mm: Annotated[float | None, typer.Option(help="The estimated yield slip, for EN 12512.")] = None,
    ultimate_mm: Annotated[
        float | None, typer.Option(help="The ultimate displacement of a monotonic test, for ISO and CUREE.")
    ] = None,
    up_to_mm: Annotated[
        float | None, typer.Option(help="The largest displacement allowed, such as the stroke.")
    ] = None,
    rate_mm_per_s: Annotated[float, typer.Option(help="The actuator's speed.")] = 0.2,
    sample_rate_hz: Annotated[
        float | None, typer.Option(help="Write evenly spaced set points, in place of the turning points alone.")
    ] = None,
    one_sided: Annotated[bool, typer.Option("--one-sided", help="Return to zero instead of reversing.")] = False,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write time and displacement to this CSV.")] = None,
    force_overwrite: ForceOverwrite = False,
) -> "Report":
    """Write a cyclic loading protocol as CSV for an actuator."""
    from apps.jobs.protocol import make_protocol
    from apps.reports.protocol import protocol_report

    result = make_protocol(
        name,
        yield_mm=yield_mm,
        ultimate_mm=ultimate_mm,
        up_to_mm=up_to_mm,
        rate_mm_per_s=rate_mm_per_s,
        sample_rate_hz=sample_rate_hz,
        one_sided=one_sided,
        save=save,
        overwrite=force_overwrite,
    )
    return protocol_report(result)
