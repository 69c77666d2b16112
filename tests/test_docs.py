"""The docs say what the code does."""

import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import islands
from islands.archipelago.settings import DEFAULT_MIX
from islands.cli import main
from islands.store.schemas import SCHEMAS
from islands.variants import PRESETS, REGISTRY, variant_class
from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", ROOT / "cluster/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_examples_run(tmp_path, monkeypatch, street):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    islands.solve(street, schedules=500, out="islands-results/street")
    shutil.copytree(ROOT / "configs", "configs")
    Path("study.toml").write_text(blocks(page("campaigns"), "toml")[-1])
    Path("annealing.py").write_text(annealing := blocks(page("campaigns"), "python")[-1])
    assert annealing == (EXAMPLES / "annealing.py").read_text()
    assert islands.run_campaign("study.toml", backend="threads").failures == {}
    for code in blocks(page("usage") + page("results") + page("campaigns"), "python"):
        exec(code, {})
    (tmp_path / "shop.json").write_text(blocks(page("formats"), "json")[0])
    assert islands.solve(islands.read("shop.json"), schedules=500).makespan == 12


def test_the_readme_shows_what_its_commands_print(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLES, "examples")
    for step in blocks(PAGES[0].read_text(), "console")[0].split("$ islands ")[1:]:
        line, *shown = step.splitlines()
        printed = CliRunner().invoke(main, line.split()).stdout.splitlines()
        for ours, theirs in zip(printed, shown, strict=True):
            assert ours == theirs or theirs.startswith(("Search", "Start-up"))  # these depend on timing


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("variant", REGISTRY)
def test_parameters_stand_with_their_defaults(variant, preset):
    own_section = preset == "paper" or variant in DEFAULT_MIX
    part = page("variants").split(f"## The {preset if own_section else 'paper'} presets")[1].split("\n## ")[0]
    shared, *sections = part.split("### ")
    text = shared + next(section for section in sections if section.startswith(variant))
    listed = dict(re.findall(r"^\| `(\w+)` \| ([^|]+) \|", text, re.MULTILINE))
    if not own_section:
        listed |= re.findall(
            r"`(\w+)` ([\w.]+)", page("variants").split(f"\n| `{variant}` |")[1].split("\n")[0]
        )
    defaults = variant_class(variant, preset).parameters().model_dump()
    assert listed == {name: str(value) for name, value in defaults.items()} | {
        "population": listed["population"]
    }


def test_every_public_name_command_and_column_is_documented():
    assert [name for name in islands.__all__ if f"`{name}" not in page("usage")] == []
    assert [name for name in main.commands if f"`islands {name}" not in page("usage")] == []
    columns = {column for schema in SCHEMAS.values() for column in schema.names}
    assert [column for column in columns if f"`{column}`" not in page("results")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", path.read_text()):
        titles = re.findall(r"^#+ (.+)", (path.parent / target).read_text(errors="replace"), re.MULTILINE)
        assert not anchor or anchor in [title.lower().replace(" ", "-") for title in titles]
