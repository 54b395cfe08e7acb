import re

from .conftest import HERE

PAGES = [HERE.parent / "README.md", *(HERE.parent / "docs").glob("*.md")]


def test_the_readmes_python_runs():
    scope = {}
    exec(re.search("```python\n(.*?)```", PAGES[0].read_text("utf-8"), re.S)[1], scope)
    assert len(scope["model"].edges_) == 70


def test_links_between_pages_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []
