"""A fitted model as the input of another program, in kN and mm."""

from dataclasses import dataclass
from pathlib import Path

import tomli_w

from acquisition.files.access import PathLike, write_text
from acquisition.files.csv_out import Cell, write_csv
from acquisition.files.saved import InputFile, hash_input, spare_inputs
from acquisition.files.schemas.fitted_model import FittedModel, load_model
from models.errors import TimberlabError
from models.hysteresis.bilinear import Bilinear
from models.hysteresis.curee import Curee
from models.hysteresis.elastic import MultilinearElastic
from models.hysteresis.law import Law
from models.hysteresis.pivot import Pivot

LINK_COLUMNS = ("Point", "Displ (mm)", "Force (kN)", "HysType", "Alpha1", "Alpha2", "Beta1", "Beta2", "Eta")

_TARGETS = {
    "pivot": ("sap2000", "toml"),
    "curee": ("opensees", "toml"),
    "bilinear": ("opensees", "toml"),
    "elastic": ("opensees", "toml"),
}
_SLACK = 1e-4
"""The strength of a side that carries nothing, over the other's: SAP2000 needs points on both."""


@dataclass(frozen=True, eq=False)
class ModelExport:
    path: Path
    model: FittedModel
    target: str
    text: str
    """The command or the TOML table; empty for SAP2000."""
    rows: tuple[tuple[Cell, ...], ...]
    """The link table under ``LINK_COLUMNS``; empty unless for SAP2000."""
    saved: Path | None
    inputs: tuple[InputFile, ...]
    warnings: tuple[str, ...]


def export_model(
    path: PathLike, *, to: PathLike | None = None, target: str | None = None, overwrite: bool = False
) -> ModelExport:
    """Write the law to the file ``to``, or only return it. OpenSees gets Tcl, or Python if that ends in ``.py``.

    ``target`` is ``"sap2000"`` (Pivot), ``"opensees"`` (CUREE, bilinear, elastic) or ``"toml"``, by default the first
    that takes the law.
    """
    model, inputs = load_model(path), (hash_input(path),)
    law, targets = model.law, _TARGETS.get(model.law.name, ("toml",))
    suffix = "" if to is None else Path(to).suffix.casefold()
    target = target.strip().casefold() if target else "toml" if suffix == ".toml" else targets[0]
    if target not in targets:
        remedy = f"Give --for {' or '.join(targets)}. SAP2000 takes the pivot law, and OpenSees the curee law"
        raise TimberlabError(f"A {law.name} model cannot be exported to '{target}'", remedy, file=path)
    rows = _link_rows(law) if isinstance(law, Pivot) and target == "sap2000" else ()
    text = "" if rows else _toml(model) if target == "toml" else _opensees(law, python=suffix == ".py")
    saved = None
    if to is not None:
        spare_inputs(to, inputs)
        saved = (
            write_csv(to, LINK_COLUMNS, rows, overwrite=overwrite)
            if rows
            else write_text(to, text, overwrite=overwrite)
        )
    warnings = [f"The model {note}" for note in model.cautions()] + _differences(law, target)
    return ModelExport(Path(path), model, target, text, rows, saved, inputs, tuple(warnings))


def _link_rows(law: Pivot) -> tuple[tuple[Cell, ...], ...]:
    corners = [(0.0, 0.0)]
    for sign in (1, -1):
        points = law.points(sign) or tuple((x, _SLACK * y) for x, y in law.positive[:1])
        # A further point makes the level end explicit, whatever the program does past its last one.
        corners += [(sign * x * 1e3, sign * y / 1e3 + 0.0) for x, y in (*points, (2 * points[-1][0], points[-1][1]))]
    (alpha1, beta1), (alpha2, beta2) = law.pivots(1), law.pivots(-1)
    rules = ("Pivot", alpha1, alpha2, beta1, beta2, 0.0)
    return tuple((place, x, y, *rules) for place, (x, y) in enumerate(sorted(corners), 1))


def _opensees(law: Law, *, python: bool) -> str:
    arguments: list[str | float]
    if isinstance(law, Curee):
        arguments = ["SAWS", 1, law.f0 / 1e3, law.fi / 1e3, law.du * 1e3, law.k0 / 1e6]
        arguments += [law.r1, min(law.r2, -1e-9), law.r3, law.r4, law.alpha, law.beta]  # SAWS divides by r2.
    elif isinstance(law, Bilinear):
        stiffness = law.elastic_stiffness / 1e6
        yields = law.yield_force != float("inf")
        arguments = (
            ["Steel01", 1, law.yield_force / 1e3, stiffness, law.hardening] if yields else ["Elastic", 1, stiffness]
        )
    else:
        assert isinstance(law, MultilinearElastic)
        corners = [sign * x for sign in (1, -1) for x, _ in law.points(sign)]
        beyond = 2 * max(map(abs, corners))
        strains = sorted([-beyond, 0.0, beyond, *corners])
        arguments = ["ElasticMultiLinear", 1, 0.0, "-strain", *(x * 1e3 for x in strains)]
        arguments += ["-stress", *(law.backbone(strains) / 1e3).tolist()]
    quote = '"' if python else ""
    words = [f"{quote}{each}{quote}" if isinstance(each, str) else f"{each:.9g}" for each in arguments]
    command = f"ops.uniaxialMaterial({', '.join(words)})" if python else f"uniaxialMaterial {' '.join(words)}"
    return f"# Units: kN, mm. The forces are those of the whole specimen.\n{command}\n"


def _toml(model: FittedModel) -> str:
    specimen = model.specimen
    count = {"nail": specimen.fasteners, "connector": specimen.connectors}.get(specimen.kind or "")
    sizes = {"reference_length_m": specimen.length_m, "reference_count": count}
    return tomli_w.dumps(
        {"law": model.law_name, **{key: size for key, size in sizes.items() if size}, **model.parameters}
    )


def _differences(law: Law, target: str) -> list[str]:
    if target == "sap2000" and isinstance(law, Pivot) and not law.points(-1):
        return [f"The law acts in tension only. The link's negative side has {_SLACK:g} of the yield force instead."]
    if target == "opensees" and isinstance(law, Curee) and law.r2 < 0:
        peak = law.peak()[1]
        end = (peak + law.fi - law.r2 * law.k0 * law.du) / (law.k0 * (law.r4 - law.r2))
        if (left := float(law.backbone(end)[0])) > 0.01 * peak:
            return [
                f"At ±{end * 1e3:.3g} mm SAWS drops to zero force for good. The fitted law still carries "
                f"{left / peak * 100:.0f} % of its peak there, and goes on softening."
            ]
    return []
