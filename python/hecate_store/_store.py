"""A store or a .hec file."""
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

from . import _writing
from ._connection import Connection, Entry, Place
from ._errors import ArgumentError
from ._native import PathLike, call, encode, ffi, free, lib, new_text
from ._sample import Sample

Level = Literal["fast", "default", "high", "max"]
Naming = Literal["default", "folder", "path", "header", "pansn"]


class Store:
    """What open() gives. It iterates over the names of its samples, and is indexed by those and its references'."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._listed: dict[str, Entry] | None = None
        self._found: dict[str, Entry] = {}
        self._sample_count = 0

    def __repr__(self) -> str:
        return f"<hecate_store.Store {self._connection.place.path!r}>"

    def __reduce__(self) -> tuple[type["Store"], tuple[Connection]]:
        return Store, (self._connection,)

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Its samples can be read no more."""
        self._connection.close()
        self.refresh()

    def refresh(self) -> None:
        """Forgets what names stand for, so as to see what another process has changed."""
        self._listed, self._found = None, {}

    def _entries(self) -> dict[str, Entry]:
        if (listed := self._listed) is None:
            entries, count = ffi.new("hc_entry **"), ffi.new("size_t *")
            try:
                with self._connection.store() as store:
                    call(lib.hc_list, store, entries, count)
                listed = {entry.name: entry for entry in map(Entry.of, entries[0][0:count[0]])}
                self._sample_count = sum(not entry.is_reference for entry in listed.values())
                self._listed = listed
            finally:
                free(entries[0])
        return listed

    def _find(self, name: str) -> Entry:
        if entry := (self._listed or {}).get(name):
            return entry
        found = ffi.new("hc_entry **")
        try:
            with self._connection.store() as store:
                call(lib.hc_find, store, encode(name), found)
            return Entry.of(found[0])
        finally:
            free(found[0])

    def __iter__(self) -> Iterator[str]:
        return (name for name, entry in self._entries().items() if not entry.is_reference)

    def __len__(self) -> int:
        self._entries()
        return self._sample_count

    def __contains__(self, name: object) -> bool:
        return name in self._entries()

    def __getitem__(self, name: str) -> Sample:
        if not isinstance(name, str):
            raise TypeError(f"a store is indexed by name, and not by {type(name).__name__}")
        if (entry := self._found.get(name)) is None:
            entry = self._found[name] = self._find(name)
        return Sample(self._connection, entry)

    @property
    def references(self) -> list[str]:
        """The names of its reference genomes."""
        return [name for name, entry in self._entries().items() if entry.is_reference]

    def _store_files(self, paths: list[PathLike], name: str | None, options: dict[str, object],
                     as_reference: bool) -> list[str]:
        try:
            with self._connection.store() as store:
                return _writing.store_files(store, paths, name, ffi.new("hc_put_options *", options), as_reference)
        finally:
            self.refresh()

    def add_ref(self, path: PathLike, *, name: str | None = None, level: Level = "default") -> str:
        """Stores a reference genome, and returns its name."""
        return self._store_files([path], name, {"level": _writing.constant("HC_LEVEL_", "level", level)}, True)[0]

    def put(self, paths: PathLike | Iterable[PathLike], *, name: str | None = None, reference: str | None = None,
            no_reference: bool = False, split_records: bool = False, name_by: Naming = "default",
            level: Level = "default", replace: bool = False) -> list[str]:
        """Stores files, or those in folders, tar and zip files, as the `put` command does. Returns the samples' names.

        A file that fails does not stop the others, and the first failure is raised once those are stored."""
        listed = [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)
        if name is not None and (len(listed) != 1 or split_records):
            raise ArgumentError("a name goes with one file, and not with split_records")
        if reference is not None and no_reference:
            raise ArgumentError("reference cannot go with no_reference")
        return self._store_files(listed, name, {
            "reference": new_text(reference), "no_reference": no_reference, "split_records": split_records,
            "name_by": _writing.constant("HC_NAME_BY_", "name_by", name_by), "replace": replace,
            "level": _writing.constant("HC_LEVEL_", "level", level)}, False)

    def export(self, path: PathLike, names: Iterable[str] | None = None, *, parity: int = 0,
               force: bool = False) -> None:
        """Writes a .hec file with these samples and their references, or with everything. `parity` is a percentage."""
        listed = None if names is None else [names] if isinstance(names, str) else list(names)
        if listed == []:
            raise ArgumentError("there are no names to export; None stands for everything")
        with self._connection.store() as store:
            _writing.export(store, Path(path), listed, parity, force)


def open(path: PathLike, mode: Literal["r", "w"] = "r", *, threads: int = 0,
         reference_store: PathLike | None = None) -> Store:
    """Opens a store's folder or a .hec file.

    With "w" a store can be added to, and is made if it is not there. Other writers then wait until it is closed.
    `threads` is by default the cores that the process may use. `reference_store` has the reference that a file from
    `compress --ref` needs."""
    if mode not in ("r", "w") or threads < 0:
        raise ArgumentError(f"the mode is 'r' or 'w' and threads is not negative, but they are {mode!r} and {threads}")
    host = None if reference_store is None else os.fspath(Path(reference_store).absolute())
    connection = Connection(Place(os.fspath(Path(path).absolute()), threads, host), writes=mode == "w")
    with connection.store():
        return Store(connection)
