"""The paper's Reveal algorithm."""

from collections.abc import Iterable
from ctypes import byref, c_int64, c_size_t
from dataclasses import dataclass
from typing import Generic, TypeVar

from ._errors import check
from ._handle import Handle
from ._native import lib
from ._response import Task, task_array
from ._system import System, adopt

T = TypeVar("T")


@dataclass(frozen=True)
class Revealed(Generic[T]):
    """What was found; or if that is `None`, the index of the task that has no solution."""

    found: T | None
    failed_task: int | None = None


def reveal(tasks: Iterable[Task]) -> Revealed[list[int]]:
    """The vector x of the paper's Algorithm 2, in linear time.

    Periods must descend and be harmonic, and all tasks but the last must have a utilisation
    below 1. Only period, wcet and jitter are read.

    >>> reveal([Task(6, 1), Task(6, 3, jitter=12)]).found
    [1, -1]
    """
    listed, failed = list(tasks), c_size_t()
    x = (c_int64 * len(listed))()
    if check(lib.fsc_reveal(task_array(listed), len(listed), x, byref(failed))):
        return Revealed(list(x))
    return Revealed(None, failed.value)


def reveal_system(tasks: Iterable[Task]) -> Revealed[System]:
    """The same problem as a system in the last x, whose witness holds the others."""
    listed, failed, handle = list(tasks), c_size_t(), Handle(lib.fsc_system_free)
    if check(
        lib.fsc_reveal_system(task_array(listed), len(listed), byref(handle.pointer), byref(failed))
    ):
        return Revealed(adopt(handle))
    return Revealed(None, failed.value)
