import re

from click.testing import CliRunner

from robgraph_core.cli import main

from .conftest import HERE

PAGES = [HERE.parent / "README.md", *(HERE.parent / "docs").glob("*.md")]


def test_the_readmes_python_runs():
    scope = {}
    exec(re.search("```python\n(.*?)```", PAGES[0].read_text("utf-8"), re.S)[1], scope)
    edges = scope["model"].edges_
    assert len(edges) > 50 and edges.q_value.max() <= 0.1


def test_the_readmes_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^robgraph ([^>\n]+)", PAGES[0].read_text("utf-8"), re.M)
    assert [CliRunner().invoke(main, command).exit_code for command in commands] == [0, 0]


def test_links_between_pages_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []
