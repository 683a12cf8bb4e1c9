import sys
import time

import nbformat
import psutil
import pytest

from epilib.book import runner, warm_kernels
from epilib.display.widget import WIDGET_VIEW
from tests.book.scratch import write_notebook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Kernels are forked only on Linux")

IS_WARM = "import sys; print('sympy' in vars(sys)['modules'])"
SETTINGS = """
import importlib, os, re, signal, subprocess
import matplotlib.pyplot as plt, numpy as np, pandas as pd
plt.plot([1, 2]); plt.show()
print(re.findall("currently: .*", pd.describe_option(_print_desc=False)))
print(dict(plt.rcParams), np.get_printoptions())
print(os.getcwd(), vars(importlib.import_module("sys"))["path"], __name__)
print(sorted(x for x in getattr(os, "envir" + "on") if x != "JPY_PARENT_PID"))
print(signal.getsignal(signal.SIGCHLD), subprocess.run(["false"]).returncode)
"""


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(runner, "available_cores", lambda: 1)


def run(folder, *codes):
    paths = [write_notebook(folder / f"{i}.ipynb", code) for i, code in enumerate(codes)]
    return run_files(*paths)


def run_files(*paths):
    notebooks = {path: nbformat.read(path, as_version=4) for path in paths}
    errors = {x.path: x.error for x in runner.run_side_by_side(notebooks, 120)}
    return [errors[path] or notebooks[path].cells[1].outputs for path in paths]


def test_a_forked_kernel_is_set_up_as_a_fresh_one_is(tmp_path):
    warm, forked, _ = run(tmp_path, IS_WARM, SETTINGS, "1")
    cold, fresh = run(tmp_path, IS_WARM, SETTINGS)
    assert (warm[0].text, cold[0].text) == ("True\n", "False\n")
    assert "image/png" in forked[0].data
    assert forked[0] == fresh[0]
    assert forked[1].text.lower().split() == fresh[1].text.lower().split()


def test_chapters_share_nothing_and_a_dead_one_stops_no_other(tmp_path):
    draw = "import numpy as np, sympy; print(np.random.rand(), sympy.randprime(1, 10**18))"
    draw += "; print(hasattr(np, 'mine')); np.mine = 1"
    dying = "import os; os._exit(1)"
    first, dead, second = run(tmp_path, draw, dying, draw)
    assert set(first[0].text.split()) & set(second[0].text.split()) == {"False"}
    assert "Kernel died" in dead


def test_a_forked_kernel_shows_widgets_and_closes_its_files(tmp_path):
    sliders = "from epilib.book.welcome import explorer; explorer()"
    unclosed = "import sys; sys.file = open('result.txt', 'w'); sys.file.write('kept')"
    folder = "import tempfile; mine = tempfile.TemporaryDirectory(dir='.')"
    (shown,), _, _ = run(tmp_path, sliders, unclosed, folder)
    assert {"text/html", "image/png", WIDGET_VIEW} <= shown.data.keys()
    assert (tmp_path / "result.txt").read_text() == "kept"
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


def test_a_notebook_that_steers_its_imports_gets_a_fresh_kernel(tmp_path):
    for folder, name in [("styled", "matplotlibrc"), ("helped", "helper.py")]:
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).touch()
    paths = [write_notebook(tmp_path / x / "a.ipynb", IS_WARM) for x in ("styled", "helped")]
    paths += [write_notebook(tmp_path / "own" / "a.ipynb", f"import os; os.environ\n{IS_WARM}")]
    assert [outputs[0].text for outputs in run_files(*paths)] == ["False\n"] * 3


def test_chapters_still_run_if_the_server_cannot_start(tmp_path, monkeypatch):
    monkeypatch.setattr(warm_kernels, "_SERVER", "absent")
    assert [x[0].text for x in run(tmp_path, *[IS_WARM] * 3)] == ["False\n"] * 3


def test_stopping_early_leaves_no_forked_kernel_running(tmp_path):
    waiting = "import os, time; open('pid', 'w').write(str(os.getpid())); time.sleep(600)"
    paths = [write_notebook(tmp_path / f"{i}.ipynb", x) for i, x in enumerate(["1", waiting, "1"])]
    outcomes = runner.run_side_by_side({x: nbformat.read(x, as_version=4) for x in paths}, None)
    next(outcomes)
    while not (tmp_path / "pid").exists() or not (tmp_path / "pid").read_text():
        time.sleep(0.05)
    kernel = psutil.Process(int((tmp_path / "pid").read_text()))
    server = kernel.parent()
    outcomes.close()
    assert not server.is_running()
    assert not kernel.is_running() or kernel.status() == psutil.STATUS_ZOMBIE
