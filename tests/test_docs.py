"""The examples in the docs: titled blocks are files, `python` blocks run, and `console` blocks give their output."""

import re
import shlex

import pytest
from helpers import ROOT, cli, write

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*/README.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_examples_run(page, folder):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            write(title, text)
        elif language == "python":
            exec(text, {})
        elif language == "console":
            for command, *shown in (part.splitlines() for part in text.split("$ quartier ")[1:]):
                outcome = cli(*shlex.split(command))
                assert (outcome.exit_code == 0) != any(re.match(r"\S+:\d+: ", line) for line in shown), outcome.output
                assert [line for line in shown if words(line) not in words(outcome.output)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_ci_runs_the_test_command_of_the_readme():
    command = next(line for line in PAGES[0].read_text("utf-8").splitlines() if "pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
