"""The memory of arrays, NumPy's included, without a copy and without importing NumPy."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import c_int, c_ssize_t, c_void_p
from typing import Any

from ._errors import InvalidInput

_NATIVE_ORDER = "@=" + ("<" if sys.byteorder == "little" else ">")


class _PyBuffer(ctypes.Structure):
    """`Py_buffer`, which is part of CPython's stable ABI."""

    _fields_ = [
        ("buf", c_void_p),
        ("obj", c_void_p),
        ("len", c_ssize_t),
        ("itemsize", c_ssize_t),
        ("readonly", c_int),
        ("ndim", c_int),
        ("pointers", c_void_p * 5),
    ]


# `from_buffer` would refuse a read-only array.
_acquire = ctypes.PYFUNCTYPE(c_int, ctypes.py_object, c_void_p, c_int)(
    ("PyObject_GetBuffer", ctypes.pythonapi)
)
_release = ctypes.PYFUNCTYPE(None, c_void_p)(("PyBuffer_Release", ctypes.pythonapi))


def is_buffer(candidate: Any) -> bool:
    """Whether the object exposes its memory."""
    try:
        memoryview(candidate).release()
    except TypeError:
        return False
    return True


@contextmanager
def borrowed(array: Any, name: str, item_bytes: int, *, writable: bool) -> Iterator[range]:
    """The addresses of the items of a contiguous array of signed integers."""
    with memoryview(array) as view:
        signed = view.format.lstrip(_NATIVE_ORDER) in ("i", "l", "q", "n")
        if not signed or view.itemsize != item_bytes or not view.c_contiguous:
            raise InvalidInput(f"{name} must be a contiguous array of int{8 * item_bytes}")
        if writable and view.readonly:
            raise InvalidInput(f"{name} is read-only")
        buffer = _PyBuffer()
        _acquire(view, ctypes.byref(buffer), 0)
        try:
            address = buffer.buf or 0
            yield range(address, address + buffer.len, item_bytes)
        finally:
            _release(ctypes.byref(buffer))


def overlap(a: range, b: range) -> bool:
    """Whether two arrays share memory."""
    return max(a.start, b.start) < min(a.stop, b.stop)
