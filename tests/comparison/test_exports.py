import csv
import io
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure

import convexrel as cr
from convexrel._app.cli import main
from convexrel._results.latex import in_latex
from convexrel._results.table import TEXT, Table

NAME = "=A1|<b>_50% & $x$\n\\b"


@pytest.fixture(scope="module")
def table():
    problems = {NAME: ("x - 3", cr.Interval("x", 0, 2)), "other": "convex-2"}
    return cr.compare(problems, optimizers=["goa", "de"], seeds=2, evaluations=800)


def test_csv_has_every_digit_and_no_formula(table, tmp_path):
    text = table.to_csv(tmp_path / "table.csv")
    assert (tmp_path / "table.csv").read_text("utf-8") == text
    first = next(csv.DictReader(io.StringIO(text)))
    assert first["problem"] == "'" + NAME.replace("\n", " ")
    assert float(first["best"]) == table.rows[0].best == pytest.approx(-1.5, rel=1e-3)


def test_markdown_latex_and_html_escape_names(table):
    assert r"=A1\|\<b\>\_50% \& \$x\$ \\b" in table.to_markdown()
    escaped = r"=A1\textbar{}\textless{}b\textgreater{}\_50\% \& \$x\$ \textbackslash{}b"
    assert escaped in table.to_latex(table="ranks")
    assert "100\\%" in table.to_latex()
    assert "<b>" not in table._repr_html_()


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("σ ≥ 1", r"$\sigma$ $\ge$ 1"),
        ("Demšar", r"Dem\v{s}ar"),
        ("m² µ", r"m\textsuperscript{2} $\mu$"),
    ],
)
def test_symbols_become_commands_of_latex(text, latex):
    assert in_latex(text) == latex


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_any_name_compiles_in_latex(tmp_path):
    blocks = (0x20, 0x530), (0x1E00, 0x2400), (0x4E00, 0x4E10), (0x1D6FC, 0x1D71B)
    characters = "".join(chr(code) for block in blocks for code in range(*block))
    names = [[characters[at : at + 8]] for at in range(0, len(characters), 8)]
    tables = (Table({"name": TEXT}, names[at : at + 30]).latex() for at in range(0, len(names), 30))
    body = "\n".join(tables)
    assert body.isascii()
    page = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "names.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "names.tex"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert ran.returncode == 0, ran.stdout[-1000:]


@pytest.mark.parametrize(
    ("name", "rows"), [("summary", 4), ("runs", 8), ("ranks", 6), ("tests", 3)]
)
def test_each_table_as_a_dataframe(table, name, rows):
    frame = table.to_dataframe(table=name)
    assert (len(frame), frame["problem"][0]) == (rows, NAME)


def test_mistakes(table, tmp_path):
    with pytest.raises(cr.InputError, match="did you mean 'ranks'"):
        table.to_csv(table="rank")
    with pytest.raises(cr.InputError, match="Cannot write"):
        table.to_csv(tmp_path / "no" / "such.csv")
    with pytest.raises(cr.InputError, match="Unknown problem"):
        cr.plot.boxplot(table, problem="another")


def test_the_profile_rises_to_the_share_solved(table):
    ax = cr.plot.profile(table, ax=Figure().subplots())
    shares = ax.lines[1].get_ydata()
    assert (np.diff(shares) >= 0).all()
    assert (table.rows[1].success, table.rows[3].success, shares[-1]) == pytest.approx((1, 1, 1))


def test_a_box_spans_the_errors_of_its_row(table):
    ax = cr.plot.boxplot(table, problem="other", ax=Figure().subplots())
    ends = np.concatenate([line.get_xdata() for line in ax.lines[:5]])
    assert (ends.min(), ends.max()) == pytest.approx(
        np.quantile(table.rows[2].errors, [0, 1]), rel=0.5
    )
    assert [label.get_text() for label in ax.get_yticklabels()][1] == "other: bucher with de"


def test_the_command_takes_published_names_and_exports(tmp_path, capsys):
    flags = ["--optimizers", "goa", "de", "--seeds", "1", "--evaluations", "300", "--export"]
    assert main(["compare", "convex-1", "convex-2", *flags, str(tmp_path / "t.md")]) == 0
    assert "300 evaluations" in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == {"t.md", "t-ranks.md", "t-tests.md"}
    assert main(["compare", "convex-1", *flags, str(tmp_path / "t.doc")]) == 2
