"""`solve`: one problem, from settings to a stored result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from islands.archipelago.backends import cluster_for, hosts_for
from islands.archipelago.choices import Backend, Mode, Preset, Replacement, Selection, Topology
from islands.archipelago.coordinator import Coordinator
from islands.archipelago.history import Progress, Result
from islands.archipelago.settings import MOST_ISLANDS, Migration, Run, Setup, Stop, checked, given
from islands.archipelago.supervisor import Supervisor
from islands.checking import starting_schedule
from islands.errors import InputError, NoScheduleError
from islands.interrupts import Interrupted, deferred_interrupts
from islands.model.problem import Problem
from islands.model.schedule import Schedule
from islands.store.reading import Results
from islands.store.rows import digest, problem_table, run_id, run_tables
from islands.store.runs import Runs
from islands.store.writing import writing_results


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    schedules: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    islands: int | str | Sequence[str | Mapping[str, Any]] | None = None,
    preset: Preset | None = None,
    parameters: Mapping[str, Mapping[str, Any]] | None = None,
    topology: Topology | None = None,
    interval: int | None = None,
    migrants: int | None = None,
    selection: Selection | None = None,
    replacement: Replacement | None = None,
    migration: Mode | None = None,
    objective: str | None = None,
    seed: int | None = None,
    start_from: Result | Schedule | str | PathLike[str] | None = None,
    backend: Backend | None = None,
    cpus: int | None = None,
    address: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Searches for a short schedule, for 10 s unless a budget is given. None means the default.

    The arguments are the options of `islands solve`: see docs/usage.md. Nothing is stored unless `out`
    names a folder; if that holds this run already, it is resumed. Raises `InputError` before anything
    starts, `NoScheduleError` if no feasible schedule is found, and on Ctrl-C `Interrupted`, which holds
    the best result so far.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}. Use islands.read on a file.")
    stop = checked(Stop, given(seconds=time_limit, schedules=schedules, stagnation=stagnation, target=target))
    trade = given(topology=topology, interval=interval, migrants=migrants, selection=selection)
    trade |= given(replacement=replacement, mode=migration)
    setup = given(islands=islands, preset=preset, parameters=parameters, migration=checked(Migration, trade))
    islands_and_trade = checked(Setup, setup)
    name = "default" if islands_and_trade.model_dump() == Setup().model_dump() else "custom"
    run = checked(
        Run,
        given(
            name=name,
            setup=islands_and_trade,
            stop=stop,
            objective=objective,
            seed=seed,
            backend=backend,
            cpus=cpus,
        ),
    )
    run = run.model_copy(update={"setup": run.setup.located(Path())})
    run.setup.members()
    aimed = run.aimed(problem)
    source = start_from.schedule if isinstance(start_from, Result) else start_from
    if source is not None:
        source = starting_schedule(problem, source if isinstance(source, Schedule) else Path(source))

    def show(state: Progress) -> None:
        if progress:
            progress(state.in_units(aimed.terms))

    with deferred_interrupts() as interrupt, cluster_for(run, address, interrupt) as cluster:
        if cluster:  # each island has an actor of its own if a CPU is free, so there is nothing to hold back
            run = run.model_copy(update={"backend": "ray", "cpus": cluster.share})
        begin = partial(Coordinator, aimed, run, source, at_once=MOST_ISLANDS if cluster else None)
        hosts = partial(hosts_for, cluster=cluster, show=show, interrupt=interrupt)
        supervisor = Supervisor(begin, hosts, None, _ignore, show, interrupt)
        result = (
            supervisor.see_through() if out is None else _stored(supervisor, problem, run, source, Path(out))
        ).in_units()
    if interrupt.is_set():
        raise Interrupted(result)
    return result


def _stored(
    supervisor: Supervisor, problem: Problem, run: Run, start: Schedule | None, folder: Path
) -> Result:
    show = supervisor.show
    with writing_results(folder) as writer:
        key, rows = run_id(problem.name, run.name, run.seed), problem_table(problem)
        content = rows["digest"][0].as_py()
        writer.describe(run.model_dump(mode="json"), {run.name: run.definition() | _start_note(start)})
        if problem.name in writer.instances and writer.instances[problem.name].problem != content:
            raise writer.changed_instance(problem)
        if key in writer.finished:
            result = Runs(Results(folder)).result(key, run.aimed(problem))
            show(Progress("stored", result.objective, result.lower_bound))
            return result
        writer.prepare()
        file = writer.checkpoint_file(key, run.name, content)

        if key in writer.unfinished and not file.exists():
            show(Progress("resuming", writer.unfinished[key], 0))

        def save(result: Result | None, checkpoint: bytes | None) -> None:
            if result:
                writer.add_problem(rows)
                writer.add_run(run_tables(result))
            if checkpoint or key in writer.finished:
                writer.set_checkpoint(file, checkpoint)
            writer.save()

        try:
            result = replace(supervisor, checkpoint=writer.read_checkpoint(file), save=save).see_through()
        except NoScheduleError:
            writer.set_checkpoint(file, None)
            raise
        return replace(result, folder=folder)


def _start_note(start: Schedule | None) -> dict[str, str]:
    return {"start_from": digest(repr(sorted(start.starts.items())).encode())[:12]} if start else {}


def _ignore(*_: object) -> None:
    pass
