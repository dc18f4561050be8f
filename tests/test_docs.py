"""Runs the docs' code: blocks with a title are saved, and `python` and `sh run` blocks are run."""

import re
import shlex
from pathlib import Path

import pytest

import evoimprecise as evo

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(.*?)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNABLE = [
    p for p in PAGES if {"python", "sh run"} & {kind for kind, _ in BLOCK.findall(p.read_text())}
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_code(page, cli):
    for kind, code in BLOCK.findall(page.read_text()):
        if "title=" in kind:
            path = Path(kind.split('"')[1])
            path.parent.mkdir(exist_ok=True)
            path.write_text(code)
        elif kind == "python":
            exec(compile(code, page.name, "exec"), {"__name__": "__main__"})
        elif kind == "sh run":
            for line in code.splitlines():
                result = cli("", *shlex.split(line)[1:])
                assert result.status == 0 and result.out, result.err


def test_links_lead_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text())):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
            assert not anchor or anchor in slugs, (page.name, file, anchor)


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: (.*)", (ROOT / "docs" / "reference.md").read_text(), re.MULTILINE)
    modules = (evo, evo.plots, evo.kernels)
    assert set(listed) == {f"{each.__name__}.{name}" for each in modules for name in each.__all__}
    assert all(getattr(evo, name).__name__ == name for name in evo.__all__)


def test_the_site_lists_every_page():
    listed = re.findall(r'"([\w-]+\.md)"', (ROOT / "zensical.toml").read_text())
    assert sorted(listed) == [page.name for page in PAGES[1:]]
