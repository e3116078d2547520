"""Files that a released version wrote. They are never written again; a new format adds a new one."""

import pytest
from helpers import ROOT, cli, near

import quartier

FILES = sorted((ROOT / "tests" / "stored").glob("results_format_*.nc"))


def test_a_stored_study_gets_its_report(folder):
    """The file holds the study `council` of docs/studies.md."""
    assert cli("report", ROOT / "tests" / "stored" / "study_format_1.nc").exit_code == 0
    assert "33,726" in (folder / "report.html").read_text("utf-8")


def test_every_format_has_a_file():
    from quartier.results.store import FORMAT_VERSION

    assert len(FILES) == FORMAT_VERSION


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_stored_result_opens_and_repeats(path):
    """Each holds tests/cases/mixed_2.yaml, whose cost comes from PyPSA."""
    results, model = quartier.open_results(path), quartier.load(path)
    assert results.objective == near(239774.49)
    assert float(results.cost.sum()) == near(239774.49)
    model.verify(results)
    assert model.solve(gap=0).objective == near(239774.49)
