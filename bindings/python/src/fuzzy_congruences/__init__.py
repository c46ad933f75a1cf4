"""Finds, exactly, when several periodic windows are all open.

>>> solve([(14, 5, 6), (13, 7, 12)])
20
"""

from ._appendix import Dda, minimize_mixing_set
from ._errors import Error, InvalidInput, LimitReached, NoSolution, Overflow, Status, Unsupported
from ._native import lib as _lib
from ._options import Method, Options, Progress, ResponseMethod
from ._placement import Obstacle, Placement, Slot, Timetable, find_collision, place
from ._response import Analysis, PriorityOrder, Response, Task, TaskSet
from ._reveal import Revealed, reveal, reveal_system
from ._solver import Solver
from ._system import Report, System, solve

__version__: str = _lib.fsc_version().decode()

__all__ = [
    "Analysis",
    "Dda",
    "Error",
    "InvalidInput",
    "LimitReached",
    "Method",
    "NoSolution",
    "Obstacle",
    "Options",
    "Overflow",
    "Placement",
    "PriorityOrder",
    "Progress",
    "Report",
    "Response",
    "ResponseMethod",
    "Revealed",
    "Slot",
    "Solver",
    "Status",
    "System",
    "Task",
    "TaskSet",
    "Timetable",
    "Unsupported",
    "find_collision",
    "minimize_mixing_set",
    "place",
    "reveal",
    "reveal_system",
    "solve",
]
