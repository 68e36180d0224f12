"""The manual's examples run as written, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import apps

ROOT = Path(__file__).parent.parent
PAGES = sorted((ROOT / "docs").glob("*.md"))
EXAMPLE = re.compile(r"^```(console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if EXAMPLE.search(text_of(page))], ids=lambda page: page.stem)
def test_the_examples_of_a_page_run_in_order(page, timberlab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert timberlab("init", "samples").code == 0
    names = {}
    for language, example in EXAMPLE.findall(text_of(page)):
        if language == "python":
            exec(compile(example, page.name, "exec"), names)
            continue
        for line in re.findall(r"^\$ (.*)", example.replace("\\\n", " "), re.MULTILINE):
            program, *arguments = shlex.split(line, comments=True)
            assert program == "timberlab"
            run = timberlab(*arguments)
            assert run.code == 0, f"{line}\n{run.err}"


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text_of(page)):
        file = page.parent / target if target else page
        assert file.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(file).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES if f"(docs/{page.name})" not in text_of(ROOT / "README.md")] == []


def test_every_public_job_loads_and_is_in_the_manual():
    manual = "".join(map(text_of, PAGES))
    assert [name for name in apps.__all__ if not (callable(getattr(apps, name)) and name in manual)] == []
