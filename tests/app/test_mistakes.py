"""A mistake ends with status 2 and a message that says where it is."""

import pytest

MODEL = '[model]\ng = "3 - x"\n'
EXTERNAL = '[model.external]\ncommand = ["ccx", "job"]\ng = "s"\n'
X = "[variables]\nx = { center = 0, radius = 1 }\n"
NORMAL = '[variables]\nx = { distribution = "normal", mean = 0, std = 1 }\n'
Y = 'y = { distribution = "normal", mean = 0, std = 1 }\n'
PAIR = '[[correlation]]\nnames = ["x", "y"]\nvalue = 0.5\n'


def variable(keys):
    return f"{MODEL}[variables]\nx = {{ {keys} }}"


def analysis(keys):
    return f"{MODEL}{X}[analysis]\n{keys}"


MISTAKES = [
    ("", "model: This key is missing"),
    (MODEL, "variables: At least one variable"),
    ("format_version = 2\nnew = 1", "reads up to 1"),
    (MODEL + X + "[analisys]", "Unknown key 'analisys'; did you mean 'analysis'?"),
    (
        variable("centre = 0, radius = 1"),
        "variables.x: Unknown key 'centre'; did you mean 'center'",
    ),
    (variable('center = "0", radius = 1'), "variables.x.center: Expected a number, not '0'"),
    (variable("center = true, radius = 1"), "variables.x.center: Expected a number"),
    (variable("center = nan, radius = 1"), "variables.x: center of 'x' must be finite"),
    (variable("center = 0"), "variables.x: Give 'x' either center and radius"),
    (variable("mean = 0, std = 1"), "'mean' does not go with a variable that names no distr"),
    (variable('distribution = "gumble", mean = 0'), "did you mean 'gumbel'"),
    (variable('distribution = "normal", std = 1'), "variables.x: The normal distribution needs"),
    (variable('distribution = "normal", mean = 0, std = 1, lower = 0'), "'lower' does not go"),
    (variable('distribution = "scipy:poisson"'), "Unknown continuous distribution"),
    (variable('distribution = "scipy:t"'), "needs the parameter 'df'"),
    (variable('distribution = "scipy:norm", parameters = { scal = 1 }'), "did you mean 'scale'"),
    (variable("center = 0,5, radius = 1"), "with a point between digits"),
    (MODEL + "[variables]\nx = [0, 1]", "variables.x: Expected a number, or a table such as"),
    (MODEL + NORMAL + PAIR, "correlation[1]: Unknown random variable 'y'"),
    (MODEL + NORMAL + Y + PAIR + PAIR, "correlation[2]: An earlier table"),
    (MODEL + X + '[[interval]]\nnames = "x"\nlower = 0\nupper = 1', "'x' is declared 2 times"),
    (MODEL + '[ellipsoid]\nnames = ["x"]', "Write [[ellipsoid]]"),
    (MODEL + '[[ellipsoid]]\nnames = ["x"]\nradius = 1', "ellipsoid[1]: Unknown key 'radius'"),
    (MODEL + '[[ellipsoid]]\nnames = ["x"]\ncenter = 1', "The key 'radii' is missing"),
    (MODEL + '[[ellipsoid]]\ncenter = [1, "2"]', "center: Expected a number or a list of numbers"),
    (MODEL + '[[ellipsoid]]\ndata = "a.csv"\ncenter = 1', "'center' does not go with a set that"),
    (MODEL + '[[ellipsoid]]\ndata = "a.csv"', "ellipsoid[1]: Cannot read"),
    (MODEL + '[[ellipsoid]]\ndata = "C:\\data.csv"', "'single quotes'"),
    (MODEL + "[[interval]]\nmargin = 0.1", "'margin' is an option of a fit"),
    ("[model]\ng = “3 - x”", "Use straight quotes"),
    (MODEL + "[variables]\nσ = 1", "Put a name with non-ASCII letters in quotes"),
    ("a = " + "[" * 5000, "nested too deeply"),
    ("[model]\n" + X, "model: Give one of g, python"),
    (MODEL + 'python = "m.py:g"\n' + X, "not g and python together"),
    (MODEL + "vectorized = true\n" + X, "'vectorized' does not go with this kind of model"),
    ('[model]\ng = "3 - xx"\n' + X, "did you mean 'x'"),
    ('[model]\ng = "9**9**9 - x"\n' + X, "too large"),
    ("[model]\ng = \"__import__('os').getpid()\"\n" + X, "is not allowed"),
    ('[model]\npython = "model.py"\n' + X, "model.python: Name a file and a function"),
    ('[model]\npython = "absent.py:g"\n' + X, "model.python: Cannot read"),
    ('[model]\nseries = ["x", { gg = "x" }]\n' + X, "model.series[2]: Unknown key 'gg'"),
    ("[model.series]\nsway = 3\n" + X, "model.series.sway: Expected a table"),
    ("[model]\nseries = []\n" + X, "model.series: Series needs at least one"),
    ("[model.truss]\nareas = 1\n" + X, "model.truss: Unknown key 'areas'; did you mean 'area'"),
    (EXTERNAL + 'outputs.s = { calculix = "mieses" }\n' + X, "outputs.s: Unknown quantity"),
    (EXTERNAL + 'outputs.s = { calculix = "u", stp = 1 }\n' + X, "did you mean 'step'"),
    (EXTERNAL + "outputs.s = 3\n" + X, "outputs.s: Expected [file, pattern]"),
    ('[model.external]\ncommand = "ccx job"\n' + X, "model.external.command: Expected a list"),
    (analysis("kind = index"), "Put text in quotes"),
    (analysis('kind = "bound"'), "analysis.kind: Unknown analysis 'bound'; did you mean 'bounds'"),
    (analysis('kind = "probability"'), "A study of bounded variables takes the kind 'index'"),
    (analysis("target_cov = 0.1"), "'target_cov' does not go with the kind 'index'"),
    (analysis('method = "buche"'), "did you mean 'bucher'"),
    (analysis('method = { name = "bucher", ofset = 2 }'), "did you mean 'offset'"),
    (analysis('optimizer = "gao"'), "analysis.optimizer: Unknown optimizer 'gao'"),
    (analysis("tol = 5"), "tol is relative"),
    (analysis("workers = 0"), "workers must be a whole number"),
    (analysis("require = nan"), "require must be a finite number"),
    (analysis('kind = "compare"\nrequire = 1'), "'require' does not go with the kind 'compare'"),
]


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[each[1] for each in MISTAKES])
def test_mistake_in_the_file(cli, study, command, text, message):
    status, out, err = cli(command, study(text))
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def g(x):\n    return {}['load']", "KeyError: 'load' (model.py, line 2)"),
        ("import math\ndef g(x): return math.sqrt(-1)", "(model.py, line 2)"),
        ("import sys\ndef g(x): sys.exit(0)", "SystemExit: 0 (model.py, line 2)"),
        ("def g(x): raise BrokenPipeError('solver')", "solver (model.py, line 1)"),
        ("def g(x): return None", "g must return a real number"),
        ("def g(x) return x", "model.py cannot be imported. SyntaxError"),
        ("\nimport absent", "No module named 'absent' (model.py, line 2)"),
        ("def G(x): return x", "did you mean 'G'"),
    ],
)
def test_mistake_in_the_python_model(cli, study, source, message):
    status, out, err = cli("run", study(f'[model]\npython = "model.py:g"\n{X}', model_py=source))
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_missing_study(cli):
    status, _, err = cli("run", "absent.toml")
    assert status == 2
    assert "Cannot read 'absent.toml'" in err
