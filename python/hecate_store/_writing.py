"""Into a store, and out of it to a .hec file."""
import errno
import os
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ._errors import ArgumentError, Error, ExistsError, FileError
from ._native import Native, PathLike, call, callback, decode, exception_of, ffi, lib, new_text


def constant(prefix: str, what: str, word: str) -> int:
    """The value of an enum for one of the command line's words."""
    known = [name.removeprefix(prefix).lower() for name in dir(lib) if name.startswith(prefix)]
    if word not in known:
        raise ArgumentError(f"{what} is one of {', '.join(known)}, and not {word!r}")
    return int(getattr(lib, prefix + word.upper()))


def store_files(store: Native, paths: Sequence[PathLike], name: str | None, options: Native,
                as_reference: bool) -> list[str]:
    """A file that fails does not stop the others. The first failure is raised at the end."""
    names: list[str] = []
    failures: list[Error] = []

    def hear(user: Native, result: Native) -> None:
        if result.error:
            failures.append(exception_of(result.error))
        else:
            names.append(decode(result.name))

    texts, given = [new_text(path) for path in paths], new_text(name)
    inputs = ffi.new("hc_input[]", [{"path": text, "name": given} for text in texts])
    on_result = callback("hc_result_fn", hear)
    if as_reference:
        call(lib.hc_add_ref, store, inputs, options, on_result, ffi.NULL)
    else:
        call(lib.hc_put, store, inputs, len(texts), options, on_result, ffi.NULL)
    if len(failures) > 1:
        failures[0].args = (f"{failures[0]} (and {len(failures) - 1} more failed)",)
    if failures:
        raise failures[0]
    return names


def _give_name(temporary: Path, path: Path, force: bool) -> None:
    """A link fails if the name has been taken meanwhile, but not every file system has links."""
    try:
        if force:
            os.replace(temporary, path)
        else:
            os.link(temporary, path)
    except OSError:
        if force or os.path.lexists(path):
            raise
        os.replace(temporary, path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


@contextmanager
def _whole_file(path: Path, force: bool) -> Iterator[BinaryIO]:
    """It appears whole or not at all."""
    if os.path.lexists(path) and not force:
        raise ExistsError(f"{path} exists; force=True replaces it")
    path = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():
        raise ArgumentError(f"{path} is no plain file; name one")
    temporary = path.with_name(f".hecate-store-{secrets.token_hex(6)}")
    try:
        with open(temporary, "xb") as out:
            try:
                yield out
                out.flush()
                os.fsync(out.fileno())
                _give_name(temporary, path, force)
            finally:
                temporary.unlink(missing_ok=True)
    except OSError as cause:
        if isinstance(cause, Error):
            raise
        failure = FileError(f"{path}: cannot write it: {cause.strerror}")
        failure.errno = cause.errno
        raise failure from cause


def export(store: Native, path: Path, names: Sequence[str] | None, parity: int, force: bool) -> None:
    if not 0 <= parity <= lib.HC_PARITY_MAX:
        raise ArgumentError(f"parity is a percentage from 0 to {lib.HC_PARITY_MAX}, and not {parity}")
    texts = [new_text(name) for name in names or ()]
    with _whole_file(path, force) as out:
        def write(user: Native, data: Native, size: int) -> int:
            out.write(ffi.buffer(data, size))
            return 0

        on_write = callback("hc_write_fn", write, errno.EIO)
        call(lib.hc_export_with, store, ffi.NULL if names is None else ffi.new("char *[]", texts), len(texts),
             ffi.new("hc_export_options *", {"parity": parity}), ffi.new("hc_output *", {"write": on_write}))
