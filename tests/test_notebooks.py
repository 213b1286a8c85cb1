from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import assert_opens_in_qgis


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem
)
def test_it_runs_and_draws_and_its_demo_opens_in_qgis(path, tmp_path):
    notebook = NotebookClient(nbformat.read(path, 4), timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", []))
    for project in tmp_path.glob("*/results/project.qgs"):
        assert_opens_in_qgis(tmp_path / "pictures", project)
