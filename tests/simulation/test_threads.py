import gc
from functools import partial

import numpy as np
import pytest

from epilib.common import threads


@pytest.fixture
def lingering():
    return pytest.importorskip("epilib.simulation.lingering")


@pytest.mark.parametrize(
    ("setting", "expected"),
    [("", 8), ("1", 1), (" 3 ", 3), ("4,2", 4), ("99", 8), ("0", 8), ("-1", 8), ("many", 8)],
)
def test_the_usual_limit_on_threads_is_obeyed(setting, expected, monkeypatch):
    monkeypatch.setattr(threads, "available_cores", lambda: 8)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert threads.usual_threads() == expected


def test_lingering_threads_lose_no_result_and_no_error(lingering):
    linger = lingering.Linger()
    for day in range(300):
        tasks = [partial(divmod, day, part) for part in (1, 2, 3)]
        assert threads.side_by_side(tasks, linger) == [task() for task in tasks]
    with pytest.raises(ZeroDivisionError):
        threads.side_by_side([int, partial(divmod, 1, 0)], linger)


def test_a_thread_that_lingers_in_vain_gives_way_for_a_while(lingering):
    def turns(rung):
        bell = np.array([rung, 0])
        linger(bell)
        return bell[1]

    linger = lingering.Linger()
    assert turns(rung=1) == 0
    waits = [turns(rung=0) for _ in range(lingering.REST + 2)]
    assert waits == [lingering.PATIENCE, *[0] * lingering.REST, lingering.PATIENCE]


@pytest.mark.parametrize("was_on", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(was_on, lingering):
    (gc.enable if was_on else gc.disable)()
    try:
        lingering._rings_soon.compile("(int32[::1],)")
        assert gc.isenabled() == was_on
    finally:
        gc.enable()
