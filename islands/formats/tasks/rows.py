"""Which rows are tasks, and their ids."""

from collections import Counter

from islands.errors import quoted
from islands.formats.tasks.columns import word_of
from islands.formats.tasks.findings import some
from islands.formats.tasks.notation import key_of, plain_id
from islands.formats.tasks.sheet import Line, Sheet
from islands.formats.tasks.task import Task

TOTALS = {"total", "totals", "subtotal", "grandtotal", "sum"}
NO = {"no", "false", "0"}


def tasks_of(sheet: Sheet) -> list[Task]:
    """Without a column of ids, the tasks are numbered from 1."""
    tasks: list[Task] = []
    remarks = []
    projects: dict[str, str] = {}  # each as it is first spelt
    for line in sheet.lines:
        name, written = sheet.text(line, "name"), plain_id(sheet.text(line, "id"))
        if _is_remark(sheet, line):
            remarks += [line.number] * (not written.isdecimal())
            continue
        if "id" in sheet.columns and not written:
            sheet.fault(line, "id", "the task has no id. Give it one.")
        if sheet.text(line, "active").casefold() in NO:
            sheet.fault(
                line, "active", "inactive tasks are not supported. Remove the row, or make it active."
            )
        unstated = f"row {line.number}" if "id" in sheet.columns else str(len(tasks) + 1)
        project = plain_id(sheet.text(line, "project"))
        tasks.append(Task(line, written or unstated, name, projects.setdefault(key_of(project), project)))
    if remarks:
        sheet.findings.notice(f"rows that are taken for headings, remarks or totals: {some(remarks)}.")
    return tasks


def make_ids_unique(sheet: Sheet, tasks: list[Task]) -> None:
    """Where projects use the same ids, all become `project:id`."""
    if max(Counter(key_of(task.id) for task in tasks).values()) > 1:
        lines: dict[tuple[str, str], int] = {}
        for task in tasks:
            first = lines.setdefault((task.project, key_of(task.id)), task.line.number)
            if first != task.line.number:
                sheet.fault(task.line, "id", f"row {first} has the id {quoted(task.id)} too. Rename one.")
                task.id = f"row {task.line.number}"
        if len(lines) == len(tasks):
            for task in tasks:
                task.id = f"{task.project}:{task.id}" if task.project else task.id


def _is_remark(sheet: Sheet, line: Line) -> bool:
    """A total, a lone cell where a task would have an id too, or a blank row with its number."""
    written, name, filled = sheet.text(line, "id"), sheet.text(line, "name"), list(filter(None, line.cells))
    if word_of(filled[0]) in TOTALS and not (written and name) and not sheet.text(line, "predecessors"):
        return True
    return len(filled) == 1 and not sheet.text(line, "duration") and {"id", "name"} <= sheet.columns.keys()
