"""Budgets, callbacks, Ctrl-C and the GIL."""

import random
import signal
import sys
import threading
from array import array

import fuzzy_congruences as fsc
import pytest
from sympy import primerange

rng = random.Random(1)
HOPELESS = [(p, low := rng.randrange(p), low + p // 2) for p in primerange(1000, 1900)]
# The time limit only keeps a broken test from hanging.
ENDLESS = {"work_budget": 2**64, "time_limit": 60}


def test_a_search_resumes_from_its_bound():
    rows, start, stops = HOPELESS[:31], 0, 0
    while True:
        try:
            found = fsc.solve(rows, start, options=fsc.Options(work_budget=200_000))
            break
        except fsc.LimitReached as limit:
            assert limit.bound > start
            start, stops = limit.bound, stops + 1
    assert stops > 0 and found == fsc.solve(rows)


def test_a_time_limit_is_no_answer():
    options = fsc.Options(work_budget=2**64, time_limit=0.01, memory_cap=2**20, threads=2)
    with pytest.raises(fsc.LimitReached):
        fsc.Solver(HOPELESS, options).least()


def test_a_long_preparation_can_be_stopped():
    system = fsc.System([(2**16, closed + 1, closed + 2**16 - 1) for closed in range(40_000)])
    with pytest.raises(fsc.LimitReached):
        fsc.Solver(system, fsc.Options(on_progress=lambda _: False))
    assert fsc.Solver(system, fsc.Options(work_budget=0)).least() == 40_000


def test_the_callback_cancels_or_raises():
    seen = []

    def third_cancels(progress):
        seen.append(progress)
        return len(seen) < 3

    with pytest.raises(fsc.LimitReached) as limit:
        fsc.solve(HOPELESS, options=fsc.Options(on_progress=third_cancels, **ENDLESS))
    assert len(seen) == 3 and seen[-1].position == limit.value.bound
    with pytest.raises(ZeroDivisionError):
        fsc.solve(HOPELESS, options=fsc.Options(on_progress=lambda _: 1 / 0, **ENDLESS))


def test_a_callback_cannot_change_what_is_being_searched():
    system = fsc.System(HOPELESS)
    options = fsc.Options(on_progress=lambda _: system.add(2, 0, 0), **ENDLESS)
    with pytest.raises(RuntimeError, match="callback"):
        system.conflict(0, 10**30, options=options)


def test_ctrl_c_from_a_thread_that_runs_during_the_search():
    solver, go = fsc.Solver(HOPELESS, fsc.Options(**ENDLESS)), threading.Event()

    def interrupt():
        go.wait()
        main = threading.main_thread().ident
        while sys._current_frames()[main].f_code.co_name != "ask":
            pass
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt)
    thread.start()
    go.set()
    with pytest.raises(KeyboardInterrupt) as caught:
        solver.least()
    thread.join()
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert isinstance(caught.value.__context__, fsc.LimitReached)


def test_the_gil_is_released():
    # The batch makes no callback, so a half-written output is only visible without the GIL.
    solver, starts = fsc.Solver([(10, 3, 3)]), array("q", [0]) * 5_000_000
    for _ in range(20):
        out = array("q", [0]) * len(starts)
        worker = threading.Thread(target=solver.next_batch, args=(starts, out))
        worker.start()
        while worker.is_alive():
            if out[0] == 3 and out[-1] == 0:
                worker.join()
                return
    pytest.fail("no thread ran during a call")
