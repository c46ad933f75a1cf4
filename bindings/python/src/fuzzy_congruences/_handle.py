"""Ownership of C handles."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import c_void_p
from typing import NoReturn


class Handle:
    """Owns a pointer, which starts as NULL, and frees it when collected.

    C calls run without the GIL, so a handle that can change is used under `reading` or `writing`.
    """

    def __init__(self, free: Callable[[c_void_p], None]) -> None:
        self.pointer = c_void_p()
        self._lock = threading.RLock()
        self._readers = 0
        # At exit, a daemon thread may still be inside a call.
        weakref.finalize(self, free, self.pointer).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("an object of the C library cannot be pickled or deep-copied")

    @contextmanager
    def reading(self) -> Iterator[c_void_p]:
        """The pointer, while no thread changes what is behind it."""
        with self._lock:
            self._readers += 1
            try:
                yield self.pointer
            finally:
                self._readers -= 1

    @contextmanager
    def writing(self) -> Iterator[c_void_p]:
        """The pointer, while nothing else uses it."""
        with self._lock:
            if self._readers:
                raise RuntimeError("a callback cannot change the object that is being searched")
            yield self.pointer
