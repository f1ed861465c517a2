import dataclasses
import importlib.metadata
import json
import subprocess
import sys

import pytest

import convexrel as cr

X = "[variables]\nx = { center = 0, radius = 1 }\n"
PYTHON = f'[model]\npython = "model.py:g"\n{X}'
LOGGED = """
    from pathlib import Path

    def g(x):
        with Path(__file__).with_name("calls.log").open("a") as log:
            log.write("call\\n")
        return 3 - x
"""


def formula(g, settings=""):
    return f'[model]\ng = "{g}"\n{X}[analysis]\n{settings}'


def calls_beside(path):
    log = path.with_name("calls.log")
    return len(log.read_text().split()) if log.exists() else 0


def program(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_json_is_the_result_of_the_python_api(cli, study):
    ran = cli("run", study(formula("3 - x^3")), "--json")
    expected = cr.reliability_index("3 - x^3", cr.Interval("x", 0, 1))
    assert (ran.status, ran.json, ran.err) == (0, expected.to_dict(), "")


def test_flags_take_the_place_of_keys(cli, study):
    path = study(formula("3 - x", 'method = "direct"\noptimizer = "pso"\nseed = 5\nrequire = 9'))
    flags = "--method", "bucher", "--optimizer", "goa", "--seed", 0, "--require", 0
    ran = cli("run", path, "--json", *flags)
    assert [ran.json[key] for key in ("method", "optimizer", "seed")] == ["bucher", "goa", 0]
    assert ran.status == 0


@pytest.mark.parametrize(
    ("text", "required", "status"),
    [
        (formula("3 - x"), 2.999, 0),
        (formula("3 - x"), 3.001, 1),
        (formula("x - 3"), 0, 1),
        (formula("1 + x^2"), 1, 1),
        (formula("3 - x^3", 'method = "bucher"\nmax_calls = 4'), -9, 1),
    ],
)
def test_require(cli, study, text, required, status):
    ran = cli("run", study(text), f"--require={required}")
    assert ran.status == status
    assert ("requirement NOT met" if status else "requirement met") in ran.err


def test_require_allows_for_the_error_of_sampling(cli, study):
    random = '[variables]\nx = { distribution = "normal", mean = 0, std = 1 }\n'
    path = study(f'[model]\ng = "2 - x"\n{random}[analysis]\nkind = "probability"\nmethod = "mc"')
    beta = cli("run", path, "--json").json["beta"]
    assert [cli("run", path, "--require", beta - gap).status for gap in (0.001, 0.2)] == [1, 0]
    assert cli("run", path, "--require", 1.999, "--method", "form").status == 0


def test_unconverged_result_is_printed_and_exits_with_1(cli, study):
    ran = cli("run", study(formula("1 + x^2")), "--json")
    assert (ran.status, ran.json["index"], ran.json["converged"]) == (1, None, False)
    assert "not converged" in ran.err


def test_check_calls_once_and_the_store_keeps_that_call(cli, study):
    path = study(PYTHON + '[analysis]\nstore = "runs.sqlite"', model_py=LOGGED)
    assert "3 (safe)" in cli("check", path).out
    assert calls_beside(path) == 1
    result = cli("run", path, "--json").json
    assert (result["reused_calls"], result["calls"]) == (1, calls_beside(path) - 1)
    assert path.with_name("runs.sqlite").exists()


def test_store_flag_is_relative_to_the_current_folder(cli, study, tmp_path):
    path = study(PYTHON, model_py=LOGGED)
    first, second = (cli("run", path, "--store", "runs.sqlite", "--json").json for _ in range(2))
    assert (second["calls"], second["index"]) == (0, first["index"])
    assert (tmp_path / "runs.sqlite").exists()


def test_report(cli, study, tmp_path):
    path = study('title = "Pier <7>"\n' + formula("3 - x"))
    assert cli("run", path, "--report", "report.html").status == 0
    assert "Pier &lt;7&gt;" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("report", "hidden", "message"),
    [
        ("absent/report.html", None, "Cannot write the report"),
        ("my studies/study.toml", None, "not an HTML file"),
        ("report.html", "matplotlib", "convexrel[plot]"),
    ],
)
def test_impossible_report_costs_no_call(cli, study, monkeypatch, report, hidden, message):
    if hidden:
        monkeypatch.setitem(sys.modules, hidden, None)
    path = study(PYTHON, model_py=LOGGED)
    ran = cli("run", path, "--report", report)
    assert (ran.status, calls_beside(path)) == (2, 0)
    assert message in ran.err


def test_interrupt(cli, study):
    ran = cli("run", study(PYTHON, model_py="def g(x): raise KeyboardInterrupt"))
    assert (ran.status, ran.out) == (130, "")


@pytest.mark.thorough
def test_nothing_that_a_model_prints_reaches_the_json(study, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    noisy = """
        import atexit, os, sys
        print("on import")
        atexit.register(print, "at exit")

        def g(x):
            print("from Python")
            sys.__stdout__.write("buffered\\n")
            os.system("echo from a child")
            return 3 - x
    """
    path = study(PYTHON, model_py=noisy)
    done = program("-m", "convexrel", "run", path, "--json", "--workers", 2)
    assert json.loads(done.stdout)["index"] == pytest.approx(3)
    assert all(text in done.stderr for text in ("on import", "at exit", "Python", "a child"))


def test_help_imports_nothing_heavy():
    done = program("-X", "importtime", "-m", "convexrel", "--help")
    assert "reproduce" in done.stdout
    assert not any(name in done.stderr for name in ("numpy", "pydantic", "importlib.metadata"))


def test_version(cli, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli("--version")
    assert capsys.readouterr().out == f"convexrel {importlib.metadata.version('convexrel')}\n"


def test_list(cli):
    words = cli("list").out.replace(",", " ").split()
    assert {"certify", "weighted-projection", "subset", "goa", "gumbel", "ten-bar"} <= set(words)


@pytest.mark.thorough
def test_reproduce_matches_every_true_index(cli):
    ran = cli("reproduce", "--json")
    assert ran.status == 0
    assert [row["name"] for row in ran.json["problems"]] == cr.published.names()
    for row in ran.json["problems"]:
        assert [row["index"], row["auto_index"]] == pytest.approx([row["true_index"]] * 2, abs=3e-3)


def test_reproduce_gives_the_printed_value_and_the_reason(cli):
    out = cli("reproduce", "convex-2", "--optimizer", "goa").out
    (line,) = [line.split() for line in out.splitlines() if line.startswith("convex-2 ")]
    assert (line[1], line[-3:]) == ("3.2775", ["1.6388", "29", "ok"])
    assert "bucher with goa" in out
    assert "prints half of that" in " ".join(out.split())


def test_reproduce_reports_a_miss(cli, monkeypatch):
    wrong = dataclasses.replace(cr.published.get("plane"), index=3.01)
    monkeypatch.setattr(cr.published, "get", lambda name: wrong)
    ran = cli("reproduce", "plane")
    assert ran.status == 1
    assert "0 of 1 match" in ran.out


@pytest.mark.parametrize(
    ("key", "flags", "method"),
    [
        ('optimizer = "goa"', ["--method", "global"], "global"),
        ('method = "global"', ["--optimizer", "goa"], "bucher"),
    ],
)
def test_a_flag_sets_aside_a_key_that_it_rules_out(cli, study, key, flags, method):
    path = study(f'[model]\ng = "3 - x"\n{X}[analysis]\n{key}')
    result = cli("run", path, "--json", *flags).json
    assert (result["method"], result["index"]) == (method, pytest.approx(3))


@pytest.mark.parametrize(("key", "flags"), [("", ["--method", "mc"]), ("target_cov = 0.05", [])])
def test_sampling_implies_a_probability(cli, study, key, flags):
    variables = '[variables]\nx = { distribution = "uniform", lower = 0, upper = 1 }'
    path = study(f'[model]\ng = "x - 0.25"\n{variables}\n[analysis]\n{key}')
    assert cli("run", path, "--json", *flags).json["pf"] == pytest.approx(0.25, rel=0.15)
