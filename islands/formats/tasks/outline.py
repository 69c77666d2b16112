"""Summary rows: finds the tasks under each, and hands down to them what is said of it."""

from collections.abc import Iterator
from fractions import Fraction

from islands.errors import quoted
from islands.formats.tasks.notation import CellError, plain_id
from islands.formats.tasks.sheet import Sheet
from islands.formats.tasks.task import Task
from islands.model import limits

DEEPEST = 100


def find_summaries(sheet: Sheet, tasks: list[Task]) -> None:
    """A row is one if the next has a higher level or, without levels, an outline number under its own."""
    above: list[tuple[Task, int]] = []
    for task, level in zip(tasks, _levels(sheet, tasks), strict=True):
        while above and above[-1][1] >= level:
            above.pop()
        if above:
            task.parent = above[-1][0]
            task.project = task.project or task.parent.project
        above.append((task, level))
    summaries = {task.parent for task in tasks}
    for task in tasks:
        if task not in summaries:
            headings = [each for each in task.ancestors() if each.name != task.project]
            task.section = " / ".join(each.name or each.id for each in reversed(headings))
            for summary in task.ancestors():
                summary.members.append(task)
            if sheet.text(task.line, "summary").casefold() in ("yes", "true"):
                sheet.fault(
                    task.line,
                    "summary",
                    "no task is under this summary. Is the column Outline Level missing?",
                )


def hand_down(sheet: Sheet, tasks: list[Task]) -> None:
    """Afterwards no link has a summary at either end."""
    for summary in (task for task in tasks if task.members):
        for _, column in summary.demands.values():
            sheet.fault(
                summary.line,
                column,
                "resources on a summary row are not supported. Assign them to its tasks.",
            )
        if summary.fixed is not None:
            sheet.fault(summary.line, "fixed", "a summary row cannot have a fixed start. Give it to a task.")
        for task in summary.members:
            task.release = max(task.release or Fraction(0), summary.release or Fraction(0))
            task.due = summary.due if task.due is None else max(task.due, summary.due or task.due)
    pending = [(task, *link) for task in tasks for link in task.links if task.members or link[0].members]
    for task in tasks:
        task.links = [link for link in task.links if not (task.members or link[0].members)]
    # Links within a summary come before its own, as they show which of its tasks are the first and the last.
    count = 0
    for task, before, kind, lag in sorted(
        pending, key=lambda link: len(link[0].members) + len(link[1].members)
    ):
        if task in before.ancestors() or before in task.ancestors():
            sheet.fault(
                task.line,
                "predecessors",
                f"{task.label} and {before.label} are a summary and its own task. Remove the link.",
            )
            continue
        sources, targets = _edge(before, kind[0]), _edge(task, kind[1])
        for summary, edge, end, loose in (
            (before, sources, "start", kind[0] == "S"),
            (task, targets, "finish", kind[1] == "F"),
        ):
            if loose and len(edge) > 1:
                link = f"row {task.line.number}: the link to the {end} of {summary.label}"
                sheet.findings.notice(
                    f"{link} is applied to each of the {len(edge)} tasks that might set it."
                )
        limits.check_count("links", count := count + len(sources) * len(targets))
        for target in targets:
            target.links += [(source, kind, lag) for source in sources]


def _edge(task: Task, end: str) -> list[Task]:
    """The tasks of a summary that may be the first to start, or the last to finish."""
    inside, covered = set(task.members), set()
    for member in task.members:
        for before, kind, lag in member.links:
            if before in inside and lag >= 0 and kind in ("FS", 2 * end):
                covered.add(member if end == "S" else before)
    return [member for member in task.members if member not in covered] or task.members or [task]


def _levels(sheet: Sheet, tasks: list[Task]) -> Iterator[int]:
    codes: list[str] = []  # of the rows that are open
    level = 1
    for task in tasks:
        if "level" in sheet.columns:
            if not sheet.text(task.line, "level") and any(
                sheet.text(each.line, "level") for each in tasks[:2]
            ):
                sheet.fault(task.line, "level", "the outline level is missing.")
            found = sheet.read(task.line, "level", _level)
            yield (level := level if found is None else found)
        else:
            code = plain_id(sheet.text(task.line, "code"))
            codes = [*(each for each in codes if each and code.startswith(f"{each}.")), code]
            yield len(codes)


def _level(text: str) -> int:
    if not (plain_id(text).isdecimal() and len(text) < 10 and int(plain_id(text)) <= DEEPEST):
        raise CellError(f"{quoted(text)} is no outline level: a whole number up to {DEEPEST}.")
    return int(plain_id(text))
