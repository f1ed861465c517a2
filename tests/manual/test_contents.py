"""The manual's lists leave nothing out."""

import re
import tomllib
from pathlib import Path

import pytest

import convexrel as cr
from convexrel._expressions.vocabulary import FUNCTIONS
from convexrel._results.base import Claim, Status

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))


def read(name):
    return (ROOT / name).read_text("utf-8")


def test_the_readme_lists_every_page():
    listed = re.findall(r"\]\(docs/([^)#]*)\)", read("README.md").partition("## Manual")[2])
    assert set(listed) == {page.relative_to(DOCS).as_posix() for page in PAGES}


@pytest.mark.parametrize("page", ["README.md", "CONTRIBUTING.md"])
def test_links_outside_the_built_manual(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", read(page))
    assert targets
    assert [target for target in targets if not (ROOT / target).exists()] == []


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^::: convexrel\.(\w+)$", read("docs/reference/api.md"), re.MULTILINE)
    assert sorted(listed) == sorted(cr.__all__)


BENCHMARKS = read("docs/methods/benchmarks.md")


def benchmarks():
    """Those that the index lists, and any file that is no helper of another."""
    paths = list(ROOT.glob("benchmarks/*.py"))
    imported = re.findall(r"^ *(?:from|import) (\w+)", "".join(map(read, paths)), re.MULTILINE)
    listed = re.findall(r"`(\w+\.py)`", BENCHMARKS)
    return sorted({*listed, *(path.name for path in paths if path.stem not in imported)})


@pytest.mark.parametrize("script", benchmarks())
def test_a_benchmark_leads_to_the_page_that_has_its_figures(script):
    row = re.search(rf"^\|.*`{script}`.*\]\(([\w./-]*)", BENCHMARKS, re.MULTILINE)
    assert (ROOT / "benchmarks" / script).exists()
    assert row, "docs/methods/benchmarks.md has no row for it"
    assert f"python benchmarks/{script}" in read(f"docs/methods/{row[1] or 'benchmarks.md'}")


def test_every_function_of_a_formula_is_listed():
    numpy_spellings = {name for name in FUNCTIONS if re.match("arc|minimum|maximum", name)}
    listed = re.findall(r"`(\w+)", read("docs/how-to/limit-states.md"))
    assert FUNCTIONS.keys() - numpy_spellings <= set(listed)


def test_every_status_and_claim_is_explained():
    explained = re.findall(r"^\| `(\w+)` \|", read("docs/reference/results.md"), re.MULTILINE)
    assert {*Status, *Claim} <= set(explained)


def test_the_architecture_names_every_package():
    modules = {path.stem for path in ROOT.glob("convexrel/*") if path.suffix in ("", ".py")}
    named = re.findall(r"`(\w+)`", read("docs/architecture.md"))
    assert {module for module in modules if not module.startswith("__")} <= set(named)


def test_the_citation_has_the_current_version():
    version = tomllib.loads(read("pyproject.toml"))["project"]["version"]
    assert f"\nversion: {version}\n" in read("CITATION.cff")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_placeholder_is_left(page):
    prose = re.sub("```.*?```", "", read(page), flags=re.DOTALL)
    assert re.findall(r"^[A-Z_]{4,}$|@@", prose, re.MULTILINE) == []
