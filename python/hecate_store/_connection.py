"""The library's handles on one store: shared among threads, and made afresh after a fork or a pickle."""
import os
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ._errors import ArgumentError
from ._native import ON_NOTE, ON_PROGRESS, Native, call, decode, encode, ffi, lib, new_text

# So many samples stay open, within so many bytes, so that store[name].fetch() in a loop is quick.
MOST_OPEN = 256
MOST_MEMORY = 1 << 30


class Place(NamedTuple):
    path: str
    threads: int
    reference_store: str | None


class Entry(NamedTuple):
    """It stands for one content, whatever becomes of its name."""
    name: str
    number: int
    size: int
    checksum: int
    is_reference: bool
    reference: str | None

    @classmethod
    def of(cls, entry: Native) -> "Entry":
        return cls(decode(entry.name), entry.number, entry.size, entry.checksum, entry.kind == lib.HC_KIND_REFERENCE,
                   decode(entry.reference) if entry.reference else None)


class Way(NamedTuple):
    """The library's type and functions for one way of opening an item: for its records, or for its bytes."""
    kind: str
    open: Native
    memory: Native
    close: Native


FOR_RECORDS = Way("hc_sample", lib.hc_sample_open_entry, lib.hc_sample_memory, lib.hc_sample_close)
FOR_BYTES = Way("hc_original", lib.hc_original_open, lib.hc_original_memory, lib.hc_original_close)


class Opened:
    __slots__ = "way", "handle", "users", "memory"

    def __init__(self, way: Way, store: Native, entry: Entry) -> None:
        name, handle = new_text(entry.name), ffi.new(f"{way.kind} **")
        call(way.open, handle, store, ffi.new("hc_entry *", {
            "name": name, "number": entry.number, "size": entry.size, "checksum": entry.checksum}))
        self.way, self.handle, self.users, self.memory = way, handle[0], 0, 0

    def close(self) -> None:
        self.way.close(self.handle)


class Connection:
    """A copy in another process only reads, and opens the store when it is first used."""

    def __init__(self, place: Place, writes: bool = False) -> None:
        self.place, self._closed = place, False
        self._forget()
        self._writes = writes
        _connections.add(self)

    def _forget(self) -> None:
        self._lock = threading.RLock()
        self._idle = threading.Condition(self._lock)
        self._users, self._memory, self._writes = 0, 0, False
        self._store: Native = None
        self._opened: OrderedDict[tuple[str, Entry], Opened] = OrderedDict()

    def __reduce__(self) -> tuple[type["Connection"], tuple[Place]]:
        return Connection, (self.place,)

    def __del__(self) -> None:
        self.close()

    def _open(self) -> None:
        path, threads, reference_store = self.place
        host, handle = new_text(reference_store), ffi.new("hc_store **")
        is_file = os.path.isfile(path) or (path.endswith(".hec") and not os.path.isdir(path))
        if is_file and self._writes:
            raise ArgumentError(f"{path} is a file, which can only be read; write to a store, and export that")
        options = ffi.new("hc_store_options *", {
            "mode": lib.HC_OPEN_CREATE if self._writes else lib.HC_OPEN_READ, "threads": threads,
            "on_progress": ON_PROGRESS, "on_note": ON_NOTE, "reference_store": host})
        try:
            call(lib.hc_store_open_file if is_file else lib.hc_store_open, handle, encode(path), options)
        finally:
            self._store = handle[0] or None

    def _enter(self) -> None:
        """Call this and _leave() with the lock held."""
        if self._closed:
            raise ArgumentError(f"{self.place.path} has been closed")
        if self._store is None:
            self._open()
        self._users += 1

    def _leave(self) -> None:
        self._users -= 1
        if self._closed:
            self._idle.notify_all()

    @contextmanager
    def store(self) -> Iterator[Native]:
        with self._lock:
            self._enter()
        try:
            yield self._store
        finally:
            with self._lock:
                self._leave()

    def borrow(self, way: Way, entry: Entry) -> Opened:
        """Give it back after use."""
        key = way.kind, entry
        with self._lock:
            if opened := self._opened.get(key):
                self._enter()
                self._opened.move_to_end(key)
                opened.users += 1
                return opened
        with self.store() as store:
            own = Opened(way, store, entry)
            with self._lock:
                if (opened := self._opened.setdefault(key, own)) is not own:  # another thread was quicker
                    own.close()
                opened.users += 1
                self._users += 1
                return opened

    def _trim(self) -> None:
        """With the lock held. Closes those that were used longest ago, and that nobody is using."""
        while len(self._opened) > MOST_OPEN or self._memory > MOST_MEMORY:
            oldest = next((key for key, other in self._opened.items() if not other.users), None)
            if oldest is None:
                break
            self._memory -= self._opened[oldest].memory
            self._opened.pop(oldest).close()

    def give_back(self, opened: Opened) -> None:
        try:
            memory = opened.way.memory(opened.handle)
            with self._lock:
                self._memory += memory - opened.memory
                opened.memory = memory
                self._trim()
        finally:
            with self._lock:
                opened.users -= 1
                self._leave()

    def close(self) -> None:
        """It waits for the calls of other threads."""
        with self._lock:
            self._closed = True
            self._idle.wait_for(lambda: not self._users)
            while self._opened:
                self._opened.popitem()[1].close()
            if self._store is not None:
                lib.hc_store_close(self._store)
            self._store = None


_connections: "weakref.WeakSet[Connection]" = weakref.WeakSet()


def _after_fork() -> None:
    """The child may neither use the parent's handles nor close them."""
    for connection in _connections:
        connection._forget()


os.register_at_fork(after_in_child=_after_fork)
