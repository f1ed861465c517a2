"""The pages on study files and published problems say what the code does."""

import re
import tomllib
from pathlib import Path

import pytest

import convexrel as cr
from convexrel._app.study.analysis import options_of
from convexrel._app.study.schema import VERBS, StudyFile

DOCS = Path(__file__).parents[2] / "docs"
STUDY_FILES = (DOCS / "reference/study-files.md").read_text("utf-8")
BLOCKS = re.findall(r"```toml\n(.*?)```", STUDY_FILES, re.DOTALL)


def test_first_study_runs(cli, study):
    assert cli("run", study(BLOCKS[0]), "--json").json["index"] == pytest.approx(3.277526, rel=1e-4)


@pytest.mark.parametrize("block", BLOCKS[1:], ids=lambda block: block.split()[0])
def test_fragment_is_valid(block):
    content = {"model": {"g": "1"}} | tomllib.loads(block)
    assert StudyFile.read(content).given().keys() == content.keys()


@pytest.mark.parametrize("kind", VERBS)
def test_keys_of_each_analysis(kind):
    listed = re.search(rf"^\| `{kind}` \| `{VERBS[kind]}` \|(.*)", STUDY_FILES, re.MULTILINE)[1]
    common = {"seed"} if kind == "certify" else {"seed", "max_calls", "workers", "store"}
    assert common | set(re.findall(r"`(\w+)`", listed)) == set(options_of(kind))


def test_every_published_problem_is_listed_with_its_true_index():
    page = (DOCS / "methods/published.md").read_text("utf-8").replace("−", "-")
    for name in cr.published.names():
        assert re.search(rf"`{name}`.*\| {cr.published.get(name).index:.6f} \|", page), name
