"""The HTML report: one file with its data, styles and scripts, which fetches nothing."""

import base64
import gzip
import json
import re
from collections import Counter
from contextlib import suppress
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from islands.archipelago.history import Result
from islands.report.campaign import Answers
from islands.report.plan_data import plan_data, problem_data
from islands.report.search_data import search_data
from islands.store.runs import Runs

MARK = b'<meta name="generator" content="islands">'
PAGE_BYTES = 13_500_000  # a campaign's runs get their plans for as long as the page stays within this
ROW_BYTES = 40  # of a run in the packed list, at most
FRAME_ROWS = 40  # of a Gantt chart that a notebook shows without scrolling

Data = dict[str, Any]


def run_page(result: Result, *, in_notebook: bool = False) -> str:
    problem = result.schedule.problem
    data = {"problems": {"0": problem_data(problem)}, "details": {"0": _detail(result, "0")}}
    return _page(problem.name, data, tables=None, in_notebook=in_notebook)


def notebook_frame(result: Result) -> str:
    """The plan, in a frame that keeps its scripts and styles from those of the notebook."""
    problem = result.schedule.problem
    height = 290 + 22 * min(len(problem.activities) + len(problem.projects), FRAME_ROWS)
    page, style = escape(run_page(result, in_notebook=True)), f"width:100%;height:{height}px;border:0"
    sandbox = "allow-scripts allow-downloads"
    return f'<iframe title="Gantt chart" sandbox="{sandbox}" style="{style}" srcdoc="{page}"></iframe>'


def campaign_page(runs: Runs) -> str:
    answers = Answers(runs.results)
    tables = [answers.setups(), answers.portfolios(), answers.pairs(), answers.records(), answers.failures()]
    basis, gaps = answers.gaps()
    rows = [
        [
            *(run[key] for key in ("run_id", "instance", "setup", "seed", "objective", "schedules")),
            round(run["seconds"], 2),
            gap,
        ]
        for run, gap in zip(answers.runs, gaps, strict=True)
    ]
    data = {"runs": _packed(rows), "basis": basis, **_details(runs, answers.runs)}
    title = runs.results.campaign.get("name") or runs.results.folder.resolve().name
    return _page(title, data, tables=[each for each in tables if each.rows], in_notebook=False)


def is_report(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return MARK in file.read(1000)
    return False


def _details(runs: Runs, rows: list[Data]) -> Data:
    """By the run's place in the list. Where not all fit, each instance's best runs come first."""
    ranks: dict[int, int] = {}
    seen: Counter[str] = Counter()
    for place in sorted(range(len(rows)), key=lambda place: rows[place]["objective"]):
        seen[rows[place]["instance"]] += 1
        ranks[place] = seen[rows[place]["instance"]]
    numbers = {name: str(number) for number, name in enumerate(seen)}
    problems: dict[str, str] = {}
    details, room = {}, PAGE_BYTES - len(_library()) - ROW_BYTES * len(rows)
    for place in sorted(ranks, key=ranks.__getitem__):
        result, number = runs.result(rows[place]["run_id"]), numbers[rows[place]["instance"]]
        problem = "" if number in problems else _packed(problem_data(result.schedule.problem))
        detail = _packed(_detail(result, number))
        if (room := room - len(problem) - len(detail) - 24) < 0:
            break
        problems.setdefault(number, problem)
        details[place] = detail
    return {"problems": problems, "details": details}


def _detail(result: Result, problem: str) -> Data:
    result = result.in_units()
    return {"problem": problem, "plan": plan_data(result), "search": search_data(result)}


def _packed(data: object) -> str:
    """The page unpacks it only when it is shown."""
    return base64.b64encode(
        gzip.compress(json.dumps(data, separators=(",", ":")).encode(), 6, mtime=0)
    ).decode()


def _page(title: str, data: Data, **parts: Any) -> str:
    templates = Environment(
        loader=PackageLoader("islands.report", "web"), autoescape=True, undefined=StrictUndefined
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return templates.get_template("page.html").render(title=title, data=data, library=_library(), **parts)


@cache
def _library() -> str:
    """Plotly ends by starting up some forty kinds of chart, which takes a second. We keep the first two.

    Those are bars and boxes; lines are built in. A release that ends in another way is left as it is.
    """
    from plotly.offline import get_plotlyjs

    return re.sub(r"(\.register\(\[[\w$]+\(\),[\w$]+\(\))(?:,[\w$]+\(\)){40,}\]", r"\1]", get_plotlyjs())
