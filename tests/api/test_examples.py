import nbclient
import nbformat

from support import ROOT


def test_the_notebook():
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=ROOT / "examples")
    _, plan, schedule, plot = (c.outputs[-1].data for c in notebook.cells if c.cell_type == "code")
    assert "class=&quot;map&quot;" in plan["text/html"]
    assert "Depot" in schedule["text/plain"] and "image/png" in plot
