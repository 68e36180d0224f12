"""Incremental dynamic analysis: of one building, or of several in one fan-out that can resume."""

import dataclasses
import hashlib
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Unpack

from pydantic import TypeAdapter, ValidationError

from acquisition.files.access import PathLike
from acquisition.files.journal import Journal, open_journal
from acquisition.files.motions.record_sets import RecordSet, load_records
from apps.jobs.building import Building, load_building
from apps.jobs.ida_options import IdaChoices, IdaOptions
from apps.jobs.ida_result import IdaResult, Traced, gather
from models.errors import TimberlabError
from models.parallel import Progress, fan_out
from models.seismic.ida_record import Plan, RecordTrace, Subject, trace_record
from models.seismic.pushover import push_all

JOURNAL_KIND, JOURNAL_VERSION = "ida", 1

_TRACE = TypeAdapter(RecordTrace)


def run_ida(
    path: PathLike,
    *,
    records: PathLike = "far-field",
    dt: float | None = None,
    unit: str | None = None,
    analysis: Mapping[str, Any] | None = None,
    journal: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    **choices: Unpack[IdaChoices],
) -> IdaResult:
    """Scale each record until the building collapses, and find q, the fragility curve and the collapse margin.

    ``records`` is a named set or a folder, whose files may need ``dt`` and ``unit``. ``analysis`` overrides keys of
    the file's ``[analysis]`` table. The other options are those of ``IdaOptions``.
    """
    IdaOptions(**choices).plan()
    building = load_building(path, analysis=analysis)
    return assess_buildings(
        [building],
        load_records(records, dt=dt, unit=unit),
        journal=journal,
        overwrite=overwrite,
        workers=workers,
        cluster=cluster,
        progress=progress,
        **choices,
    )[0]


def assess_buildings(
    buildings: Sequence[Building],
    records: RecordSet,
    *,
    journal: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
    **choices: Unpack[IdaChoices],
) -> list[IdaResult]:
    """The same for buildings and records in memory. A ``journal`` keeps each finished curve, and is resumed from."""
    options = IdaOptions(**choices)
    plan = options.plan()
    options.check_size(len(buildings), len(records.pairs))
    subjects = {
        (place, draw): prepared
        for place, building in enumerate(buildings)
        for draw, prepared in enumerate(_subjects(building, options, plan))
    }
    store = _open(journal, buildings, records, options, overwrite) if journal else None

    tasks: dict[str, Callable[[], Any]] = {}
    for (place, draw), (subject, own_plan) in subjects.items():
        tasks[f"{place}/{draw}/pushovers"] = partial(push_all, subject.solver)
        for number, pair in enumerate(records.pairs):
            tasks[f"{place}/{draw}/{number}"] = partial(trace_record, subject, pair, own_plan)
    done: dict[str, Any] = _resumed(store) if store else {}
    pending = [key for key in tasks if key not in done]

    def keep(index: int, result: Any) -> None:
        done[pending[index]] = result
        if store and isinstance(result, RecordTrace):
            store.add(pending[index], _TRACE.dump_python(result))

    work = [tasks[key] for key in pending]
    fan_out(operator.call, work, workers=workers, cluster=cluster, progress=progress, on_result=keep)

    def traced(place: int, draw: int) -> Traced:
        traces = [done[f"{place}/{draw}/{number}"] for number in range(len(records.pairs))]
        return Traced(done[f"{place}/{draw}/pushovers"], traces)

    return [
        gather(building, records, options, [traced(place, draw) for draw in range(1 + options.fit_samples)])
        for place, building in enumerate(buildings)
    ]


def _subjects(building: Building, options: IdaOptions, plan: Plan) -> list[tuple[Subject, Plan]]:
    """The building, and then its draws, which need only the chosen rule."""
    stiffness = building.file.analysis.elastic_stiffness
    if plan.components == "y" and len(building.structure.influence) == 1:
        raise TimberlabError(f"--components is y, and {building.name} moves along X only", "Give x")
    draws = building.plausible_structures(options.fit_samples, options.seed) if options.fit_samples else []
    brief = dataclasses.replace(plan, tracing=dataclasses.replace(plan.tracing, compare=False), stripes=(), cloud=False)
    own = Subject.of(building.structure, stiffness, compare=options.compare)
    return [(own, plan), *((Subject.of(structure, stiffness), brief) for structure in draws)]


def _open(
    path: PathLike, buildings: Sequence[Building], records: RecordSet, options: IdaOptions, overwrite: bool
) -> Journal:
    settings = dataclasses.asdict(options) | {
        # The contents, since options override them and a variant made in memory has no file.
        "buildings": [hashlib.sha256(one.file.model_dump_json().encode()).hexdigest()[:16] for one in buildings],
        # A unit or a time step given on the command line changes a record, though not its file.
        "records": [(pair.name, pair.time_step_s, pair.pga) for pair in records.pairs],
    }
    inputs = [*(source for building in buildings for source in building.inputs), *records.inputs]
    return open_journal(path, JOURNAL_KIND, JOURNAL_VERSION, inputs, settings, overwrite=overwrite)


def _resumed(journal: Journal) -> dict[str, RecordTrace]:
    traces = {}
    for key, value in journal.entries.items():
        try:
            traces[key] = _TRACE.validate_python(value)
        except ValidationError:
            continue  # A damaged entry is run again.
    return traces
