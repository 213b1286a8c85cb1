from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import geosite
from geosite.examples import groningen
from tests.support import assert_opens_in_qgis

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
QUICK = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb") if path.stem != "groningen")


def assert_runs_and_draws_and_opens_in_qgis(name, folder):
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4)
    notebook = NotebookClient(cells, timeout=600, resources={"metadata": {"path": folder}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    for project in folder.glob("*/results/project.qgs"):
        assert_opens_in_qgis(folder / "pictures", project)


def test_the_groningen_notebook_and_its_demo_against_table_4(tmp_path):
    """In one test, because the demo takes minutes."""
    assert_runs_and_draws_and_opens_in_qgis("groningen", tmp_path)
    result = geosite.open_results(tmp_path / "groningen" / "results")
    ours, papers = result.tables["site_response"]["f1_max"], groningen.table_4()["f1_max"]
    assert np.corrcoef(ours, papers)[0, 1] >= 0.85
    assert np.sqrt(np.mean((ours - papers) ** 2)) <= 0.15
    assert result.record["synthetic"] == ["zones"]


@pytest.mark.parametrize("name", QUICK)
def test_a_notebook(name, tmp_path):
    assert_runs_and_draws_and_opens_in_qgis(name, tmp_path)
