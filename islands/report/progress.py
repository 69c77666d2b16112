"""How the progress of a single run, and that of a campaign, looks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from islands.report.display import WAITS, View
from islands.report.figures import counted, duration, number

if TYPE_CHECKING:
    from rich.console import RenderableType

    from islands.archipelago.history import Progress
    from islands.campaign.outcome import CampaignProgress

NOTICES = WAITS | {
    "resuming": "Resuming this run from what was saved.",
    "restarting": "This run's checkpoint is damaged or from another version, so it starts again.",
    "replacing": "An actor died. New ones go on from the last checkpoint.",
    "stored": "Resuming: this run is done already, and its results stay as they are.",
}
ISLANDS_SHOWN = 16


def _run_headline(progress: Progress) -> str:
    speed = progress.schedules / progress.seconds if progress.schedules > 1 else 0
    return (
        f"{progress.seconds:.1f} s  best {number(progress.best)}  bound {number(progress.lower_bound)}  "
        f"{counted(progress.schedules, 'schedule')}  {speed:,.0f} schedules/s"
    )


def _run_line(progress: Progress) -> str:
    bests = ", ".join(f"{each.variant} {number(each.best)}" for each in progress.islands[:ISLANDS_SHOWN])
    return _run_headline(progress) + (f"  ({bests})" if progress.schedules > 1 else "")


def _run_panel(progress: Progress) -> RenderableType:
    from rich.table import Column, Table

    figures = (Column(name, justify="right") for name in ("best", "schedules", "epoch", "diversity"))
    table = Table("island", "variant", *figures, box=None, header_style="dim", pad_edge=False)
    for each in progress.islands[:ISLANDS_SHOWN]:
        cells = (str(each.island), each.variant, number(each.best), f"{each.schedules:,}", str(each.epoch))
        table.add_row(*cells, f"{each.diversity:.1f}", style="bold" if each.best == progress.best else None)
    if hidden := progress.islands[ISLANDS_SHOWN:]:
        table.add_row("", f"and {len(hidden):,} more")
    return _with_bar(_run_headline(progress), progress.share, table)


def _campaign_line(progress: CampaignProgress) -> str:
    parts = [f"{progress.finished:,} of {counted(progress.runs, 'run')} done"]
    if progress.failed:
        parts.append(f"{progress.failed:,} failed")
    if progress.mean_gap is not None:
        parts.append(f"mean gap {progress.mean_gap:.2f}% to the {progress.gap_to}")
    if progress.seconds_left is not None:
        parts.append(f"{duration(progress.seconds_left)} left")
    return "  ".join(parts)


def _campaign_panel(progress: CampaignProgress) -> RenderableType:
    return _with_bar(_campaign_line(progress), (progress.finished + progress.failed) / progress.runs)


def _fetch_line(counts: tuple[int, ...]) -> str:
    return f"{counts[0]:,} of {counted(counts[1], 'file')} fetched"


def _with_bar(headline: str, share: float | None, *below: RenderableType) -> RenderableType:
    from rich.console import Group
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    bar = Table.grid()
    bar.add_row(ProgressBar(total=None if share is None else 1, completed=share or 0, width=56))
    return Group(Text(headline, style="bold"), bar, *below)


RUN: View[Progress] = View(lambda progress: NOTICES.get(progress.phase), _run_line, _run_panel)
CAMPAIGN: View[CampaignProgress] = View(
    lambda progress: progress.text or WAITS.get(progress.phase), _campaign_line, _campaign_panel
)
FETCH: View[tuple[int, ...]] = View(
    lambda _: None, _fetch_line, lambda counts: _with_bar(_fetch_line(counts), counts[0] / counts[1])
)
