"""libhecate itself, and the way between its values and Python's. cffi releases the GIL around every call."""
import logging
import os
import threading
from pathlib import Path
from types import TracebackType
from typing import Any

from ._declarations import ffi as _ffi
from ._errors import ArgumentError, DamagedError, Error, ExistsError, FileError, InputError, NotFoundError

# Something of cffi's, which has no static type.
Native = Any
PathLike = str | os.PathLike[str]

ffi: Native = _ffi
lib: Native = ffi.dlopen(str(Path(__file__).with_name("libhecate.so")))
free: Native = ffi.dlopen(None).free
VERSION: str = ffi.string(lib.hc_version()).decode()

_KINDS: dict[int, type[Error]] = {
    lib.HC_ERR_ARGUMENT: ArgumentError, lib.HC_ERR_NOT_FOUND: NotFoundError, lib.HC_ERR_EXISTS: ExistsError,
    lib.HC_ERR_INPUT: InputError, lib.HC_ERR_DAMAGED: DamagedError, lib.HC_ERR_IO: FileError}
_log = logging.getLogger("hecate_store")


def encode(text: str) -> bytes:
    """Names need not be UTF-8, and keep their bytes as Python's file names do."""
    if "\0" in text:
        raise ArgumentError(f"{text!r} has a zero byte")
    return text.encode("utf-8", "surrogateescape")


def decode(text: Native) -> str:
    return bytes(ffi.string(text)).decode("utf-8", "surrogateescape")


def new_text(text: PathLike | None) -> Native:
    """For a member of a struct. It lasts as long as the result is held."""
    return ffi.NULL if text is None else ffi.new("char[]", encode(os.fspath(text)))


def exception_of(error: Native) -> Error:
    failure = _KINDS.get(error.status, Error)(decode(error.message))
    if isinstance(failure, FileError):
        failure.errno = error.system_error
    return failure


class _Thread(threading.local):
    """What a callback raises, such as KeyboardInterrupt, waits here until the library has returned."""

    def __init__(self) -> None:
        self.raised: BaseException | None = None
        self.error: Native = ffi.new("hc_error *")


_thread = _Thread()


def _keep_raised(kind: type[BaseException], value: BaseException | None, traceback: TracebackType | None) -> None:
    _thread.raised = _thread.raised or value or kind()


def callback(signature: str, function: object, failed: object = None) -> Native:
    """It returns `failed` to the library if the function raises."""
    return ffi.callback(signature, function, failed, _keep_raised)


def call(function: Native, *arguments: object) -> None:
    """Of a function that takes an hc_error last."""
    error = _thread.error
    status = function(*arguments, error)
    if raised := _thread.raised:
        _thread.raised = None
        raise raised
    if status:
        raise exception_of(error)


def _note(user: Native, kind: int, message: Native) -> None:
    _log.log(logging.WARNING if kind == lib.HC_NOTE_WARNING else logging.INFO, "%s", decode(message))


ON_NOTE = callback("void(void *, hc_note_kind, const char *)", _note)
# Python sees to its signals on the way in.
ON_PROGRESS = callback("bool(void *, const hc_progress *)", lambda user, progress: not _thread.raised, False)
