from pathlib import Path

import pytest

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")


@pytest.mark.thorough
def test_the_notebook_runs_and_draws(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")  # so that the kernel draws inline
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/sizing.ipynb", as_version=4)
    last = "print(first.index, *design.design.values(), design.certificate.lower)"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    nbclient.execute(notebook, timeout=120)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 3
    # The tie carries 4/3 of the load and the strut 5/3. At η = 2 that is 52 kN, and fy is 235.
    first = (0.6 * 450 * 275 - 40e3 * 5 / 3) / (0.6 * 450 * 20 + 6e3 * 5 / 3)
    expected = [first, 52e3 * 4 / 3 / 235, 52e3 * 5 / 3 / (0.6 * 235), 2]
    assert list(map(float, outputs[-1].text.split())) == pytest.approx(expected, rel=1e-3)
