import os
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr
from convexrel._models.identity import fingerprint


def load(source):
    namespace = {"__name__": "__main__"}
    exec(textwrap.dedent(source), namespace)
    return namespace["g"]


# Each is a model in which the text HERE decides the value.
MODELS = {
    "constant": "g = lambda x: HERE - x[0]",
    "default": "def g(x, limit=HERE): return limit - x[0]",
    "keyword default": "def g(x, *, limit=HERE): return limit - x[0]",
    "global": "LIMIT = HERE\ndef g(x): return LIMIT - x[0]",
    "closure": "g = (lambda limit: lambda x: limit - x[0])(HERE)",
    "comprehension": "K = HERE\ndef g(x): return sum([K * v for v in x])",
    "helper": "K = HERE\ndef f(n): return f(n - 1) if n else K\ndef g(x): return f(2) - x[0]",
    "array": "import numpy as np\nK = np.ones(5000)\nK[2500] = HERE\ng = lambda x: K.sum()",
    "mapping": "P = {'a': [1, {HERE, 'b', 'c'}]}\ng = lambda x: len(P['a'])",
    "partial": "import functools\ng = functools.partial(lambda k, x: k - x[0], HERE)",
    "named partial": """
        import functools
        def f(x, k): return k - x[0]
        g = functools.update_wrapper(functools.partial(f, k=HERE), f)""",
    "cached": "import functools\n@functools.cache\ndef f(): return HERE\ng = lambda x: f()",
    "decorated": "import numpy as np\n@np.errstate(all='ignore')\ndef g(x): return HERE",
    "vectorize": "import numpy as np\ng = np.vectorize(lambda x: HERE - x)",
    "lambdify": "import sympy\nx = sympy.Symbol('x')\ng = sympy.lambdify([x], HERE - x)",
    "distribution": "import scipy.stats\nd = scipy.stats.norm(HERE)\ng = lambda x: d.cdf(x[0])",
    "keyword name": "g = lambda x: dict(aHERE=1).get('a2', 0)",
    "sum of a list": "L = [HERE]\ndef g(x):\n L.append(x[0])\n return sum(L)",
    "scratch array": "K = [HERE]\ndef g(x):\n k = K.copy()\n k[0] += 1\n return k[0]",
    "beside a counter": "S = {'n': 0, 'k': HERE}\ndef g(x):\n S['n'] += 1\n return S['k']",
    "shifted copy": "s = {'a': HERE}\ndef g(x):\n s['b'] = s['a'] + 1\n return s['b']",
    "own list": "class L(list):\n def f(self): return HERE\nk = L()\ng = lambda x: k.f()",
    "length": "L = [0] * HERE\ng = lambda x: len(L)",
    "own add": "class A:\n def add(self, x): return HERE + x\na = A()\ng = lambda x: a.add(x[0])",
    "library add": "import decimal\nc = decimal.Context(HERE)\ng = lambda x: c.add(1, 1234)",
    "pattern": "import re\np = re.compile('HERE')\ng = lambda x: p.match('2')",
    "sparse": "import scipy\nK = scipy.sparse.csr_array([[HERE, 0]])\ng = lambda x: K.sum()",
    "built by a method": """
        class Frame:
            def __init__(self): self.loads = []
            def add_load(self, load): self.loads.append(load)
        frame = Frame()
        frame.add_load(HERE)
        def solve(model): return sum(vars(model)["loads"])
        g = lambda x: solve(frame)""",
    "completed in each call": """
        import copy
        class Frame:
            def __init__(self): self.loads = [HERE]
            def add_load(self, load): self.loads.append(load)
        base = Frame()
        def g(x):
            frames = [copy.deepcopy(base)]
            frames[-1].add_load(x[0])
            return sum(frames[len(x) - 1].loads)""",
    "raised by a method": """
        class Mesh:
            def __init__(self, level):
                self.level = 0
                for _ in range(level): self.refine()
            def refine(self): self.level += 1
            def margin(self, x): return self.level - x[0]
        g = Mesh(HERE).margin""",
    "attribute": """
        import dataclasses
        @dataclasses.dataclass(slots=True)
        class Beam:
            k: float
            def margin(self, x): return self.k - x[0]
        g = Beam(HERE).margin""",
    "inherited property": """
        class Base:
            @property
            def k(self): return self.f()
            @staticmethod
            def f(): return HERE
        class Beam(Base):
            def __call__(self, x): return self.k - x[0]
        g = Beam()""",
}


@pytest.mark.parametrize("source", MODELS.values(), ids=MODELS)
def test_whatever_decides_the_value_changes_the_identity(source):
    first, again, other = (fingerprint(load(source.replace("HERE", each))) for each in "223")
    assert first == again
    assert first != other


TALLIES = {
    "log": "calls = []\ndef g(x):\n calls.append(x)\n print(len(calls))\n return 1.0",
    "global counter": "n = 0\ndef g(x):\n global n\n n += 1\n return 1.0 if n < 99 else 0",
    "spelled out": "n = 0\ndef g(x):\n global n\n n = n + 1\n return 1.0",
    "rows": "n = 0\ndef g(x):\n global n\n n += len(x)\n return 1.0",
    "cell": "def f(n):\n def g(x):\n  nonlocal n\n  n += 1\n return g\ng = f(0)",
    "item": "n = [0]\ndef g(x):\n n[0] += 1\n return 1.0",
    "assigned": "s = {'n': 0}\ndef g(x):\n s['n'] = s['n'] + 1\n g.n = g.n + 1\ng.n = 0",
    "key": "s = {'n': 0, 'x': set()}\ndef g(x):\n s['n'] += len(x)\n s['x'].add(x[0])\n return 1.0",
    "new key": "import collections\ns = collections.Counter()\ndef g(x):\n s['g'] += 1",
    "attribute": "def g(x):\n g.calls += 1\n return 1.0\ng.calls = 0",
    "default": "def g(x, log=[]):\n log.append(x)\n return 1.0",
    "iterator": "import itertools\nc = itertools.count()\ndef g(x):\n next(c)\n return 1.0",
    "lock": "import threading\nk = threading.Lock()\nL = []\ndef g(x):\n with k: L.append(x)",
    "bound append": "L = []\nnote = L.append\ng = lambda x: note(x)",
    "object": """
        class Counted:
            def __init__(self): self.calls, self.points = 0, []
            def note(self, x): self.points.append(x)
            def __call__(self, x):
                self.calls += 1
                self.note(x)
                return 1.0
        g = Counted()""",
    "sparse": "import scipy\nK = scipy.sparse.csr_array([[2, 0]])\ng = lambda x: K.sum()",
    "method": "class C:\n n = 0\n def f(self, x): self.n += 1\ng = C().f",
    "class": "class C:\n n = 0\ndef g(x):\n C.n += 1\n return 1.0",
}


@pytest.mark.parametrize("source", TALLIES.values(), ids=TALLIES)
def test_counting_calls_leaves_the_identity_alone(source):
    g = load(source)
    before = fingerprint(g)
    g(np.ones(2))
    assert fingerprint(g) == before


def test_comments_docstrings_and_moved_lines_leave_it_alone():
    plain = "def g(x):\n try: return 3 - x[0] if x[1] else None\n except KeyError: return 0"
    edited = """
        UNUSED = 5

        def g(x):
            "The margin."
            try:
                # The limit is 3.
                return (3
                        - x[0]) if x[1] else None
            except KeyError:
                return 0"""
    assert fingerprint(load(plain)) == fingerprint(load(edited))


ANNOTATED = """
    import dataclasses, typing
    class Section(typing.NamedTuple):
        area: HINT
    @dataclasses.dataclass
    class Beam:
        section: HINT
        def margin(self, x: HINT, y: HINT) -> HINT: return self.section.area - x
    g = Beam(Section(3)).margin"""


def test_annotations_leave_it_alone_even_once_they_are_looked_at():
    g = load(ANNOTATED.replace("HINT", "float"))
    before = fingerprint(g)
    assert type(g.__self__).__annotations__ == {"section": float}
    assert fingerprint(g) == before == fingerprint(load(ANNOTATED.replace("HINT", "int")))


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are evaluated at once")
def test_an_annotation_may_name_what_only_a_type_checker_imports(square):
    g = load(ANNOTATED.replace("HINT", "Undefined"))
    assert cr.reliability_index(g, square, store="runs.db").index == pytest.approx(3)
    assert cr.reliability_index(g, square, store="runs.db").calls == 0


@pytest.mark.parametrize(
    "source",
    [
        "import beam\ng = lambda x: beam.margin(x)",
        "from beam import margin\ng = lambda x: margin(x)",
        "def g(x):\n import beam\n return beam.margin(x)",
    ],
)
def test_the_users_other_modules_count(monkeypatch, source):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    seen = []
    for text in ["K = 2", "# The limit.\nK = 2", "K = 3"]:
        Path("beam.py").write_text(f"{text}\ndef margin(x): return K - x[0]")
        seen.append(fingerprint(load(source)))
        sys.modules.pop("beam", None)
    assert seen[0] == seen[1] != seen[2]


def test_it_is_the_same_in_another_process(python):
    names = [name for name in MODELS if name not in ("lambdify", "distribution")]
    sources = [textwrap.dedent(MODELS[name]).replace("HERE", "2") for name in names]
    script = f"""
        from convexrel._models.identity import fingerprint
        for source in {sources!r}:
            namespace = {{"__name__": "__main__"}}
            exec(source, namespace)
            print(fingerprint(namespace["g"]))"""
    printed, _ = python(script, env=os.environ | {"PYTHONHASHSEED": "7"}).communicate()
    assert printed.split() == [fingerprint(load(source)) for source in sources]
