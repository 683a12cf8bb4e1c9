import sys

import nbformat
import psutil
import pytest

from epilib.book import results, runner
from epilib.book.refresh import main, refresh
from tests.book.scratch import write_notebook

# Each waits for the other, so they end only if they run at once.
MEETING = """
import os, pathlib, time
pathlib.Path("{}").touch()
while not pathlib.Path("{}").exists():
    time.sleep(0.05)
print(os.environ["OPENBLAS_NUM_THREADS"])
"""


def read(*paths):
    return {path: nbformat.read(path, as_version=4) for path in paths}


def test_chapters_run_at_once_with_a_thread_each(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 2)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    both = read(
        *(write_notebook(tmp_path / f"{a}.ipynb", MEETING.format(a, b)) for a, b in ("ab", "ba"))
    )
    assert [outcome.error for outcome in runner.run_side_by_side(both, 60)] == ["", ""]
    assert [notebook.cells[1].outputs[0].text for notebook in both.values()] == ["1\n", "1\n"]


def test_the_slowest_starts_first_and_a_dead_kernel_stops_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 1)
    quick = write_notebook(tmp_path / "a.ipynb", "1", seconds=3)
    slow = write_notebook(tmp_path / "b.ipynb", "import os; os._exit(1)", seconds=90)
    first, second = runner.run_side_by_side(read(quick, slow), 60)
    assert (first.path, second.path, second.error) == (slow, quick, "")
    assert "Kernel died" in first.error


def test_stopping_early_leaves_no_kernel_running(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 2)
    codes = ["1", "import time; time.sleep(600)", "import time; time.sleep(600)"]
    paths = [write_notebook(tmp_path / f"{i}.ipynb", code) for i, code in enumerate(codes)]
    before = set(psutil.Process().children())
    outcomes = runner.run_side_by_side(read(*paths), None)
    assert next(outcomes).path == paths[0]
    outcomes.close()
    assert set(psutil.Process().children()) <= before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups")
def test_stopping_early_also_stops_what_a_notebook_started(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 2)
    starting = "import subprocess; subprocess.run('echo $$ > a; mv a pid; sleep 600', shell=True)"
    waiting = "import os, time\nwhile not os.path.exists('pid'): time.sleep(0.05)"
    paths = [write_notebook(tmp_path / f"{i}.ipynb", x) for i, x in enumerate([starting, waiting])]
    outcomes = runner.run_side_by_side(read(*paths), 60)
    next(outcomes)
    child = psutil.Process(int((tmp_path / "pid").read_text()))
    outcomes.close()
    assert not child.is_running() or child.status() == psutil.STATUS_ZOMBIE


def test_a_notebook_may_use_interact(tmp_path):
    path = write_notebook(
        tmp_path / "a.ipynb", "import ipywidgets; ipywidgets.interact(lambda x: print(x), x=3)"
    )
    assert refresh(path).startswith("refreshed")
    assert "widgets" not in read(path)[path].metadata


def test_a_refresh_loses_nothing(tmp_path, capsys):
    failing = write_notebook(tmp_path / "a.ipynb", "1 / 0")
    edited = write_notebook(tmp_path / "b.ipynb", "open('b.ipynb', 'w').write('my edit')")
    before = failing.read_bytes()
    assert main([str(failing), str(edited), str(tmp_path / "absent.ipynb")]) == 1
    assert (failing.read_bytes(), edited.read_text()) == (before, "my edit")
    said = capsys.readouterr().out
    assert "ZeroDivisionError" in said and "edited while it ran" in said and "absent" in said


def test_a_refresh_stores_outputs_and_the_time(tmp_path):
    path = write_notebook(tmp_path / "a.ipynb", "6 * 7")
    assert refresh(path).startswith("refreshed")
    notebook = read(path)[path]
    assert notebook.cells[1].outputs[0].data["text/plain"] == "42"
    assert runner.usual_seconds(notebook) < float("inf")


def test_results_hold_until_the_code_a_file_beside_it_or_epilib_changes(tmp_path, monkeypatch):
    package = tmp_path / "epilib"
    (package / "static").mkdir(parents=True)
    monkeypatch.setattr("epilib.__file__", str(package / "__init__.py"))

    def key(code="1", prose=""):
        path = write_notebook(tmp_path / "part" / "a.ipynb", code, prose=prose)
        return results.fingerprint(path, read(path)[path], results.library_state())

    keys = [key(), key("2")]
    write_notebook(tmp_path / "part" / "other.ipynb", "3")
    assert key(prose="New words.") == keys[0]
    for name in ("part/cases.csv", "epilib/__init__.py", "epilib/static/chart.js"):
        for content in "12":
            (tmp_path / name).write_text(content)
            keys.append(key())
    assert len(set(keys)) == len(keys)
