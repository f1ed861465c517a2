"""The code of each page runs, and prints the numbers that its comments show."""

import inspect
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
SHOWN = re.compile(r"print\(.*\)  #((?: -?\d+\.?\d*(?:e-?\d+)?)+)$")
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
    if BLOCK.search(page.read_text("utf-8"))
]


def to_the_digits(shown):
    """Half a unit of the last digit, and the default tolerance of an index."""
    digits, _, exponent = shown.partition("e")
    unit = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return pytest.approx(float(shown), abs=unit / 2 + 1e-4 * abs(float(shown)))


def run(page):
    text, printed = page.read_text("utf-8"), {}

    def record(*values, **options):
        printed[inspect.currentframe().f_back.f_lineno] = values
        print(*values, **options)

    namespace = {"__name__": "__main__", "print": record}
    for block in BLOCK.finditer(text):
        lines_before = "\n" * text.count("\n", 0, block.start(1))
        code = lines_before + block[1]
        exec(compile(code, page, "exec"), namespace)
        for number, line in enumerate(code.splitlines(), 1):
            if shown := SHOWN.search(line):
                expected = [to_the_digits(word) for word in shown[1].split()]
                assert [float(each) for each in printed[number]] == expected, f"line {number}"


def is_tutorial(page):
    return page.parent.name == "tutorials"


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.thorough] * is_tutorial(page)) for page in PAGES],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_page(page, readers_folder):
    text = page.read_text("utf-8")
    code = "".join(BLOCK.findall(text))
    if '"ccx"' in code and not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    run(page)
    if is_tutorial(page):
        shown = set(re.findall(r"images/(\w+\.png)", text))
        assert shown == {path.name for path in readers_folder.glob("*.png")}


def test_a_wrong_number_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("Text\n```python\nprint(2 / 3)  # 0.667\nprint(2 / 3)  # 0.668\n```\n")
    with pytest.raises(AssertionError, match="line 4"):
        run(page)
