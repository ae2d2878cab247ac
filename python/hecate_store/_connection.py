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

# So many samples stay open, so that store[name].fetch() in a loop is quick.
MOST_OPEN = 256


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

    def open_with(self, opener: Native, kind: str, store: Native) -> Native:
        name, handle = new_text(self.name), ffi.new(f"{kind} **")
        entry = ffi.new("hc_entry *", {"name": name, "number": self.number, "size": self.size, "checksum": self.checksum})
        call(opener, handle, store, entry)
        return handle[0]


class OpenSample:
    __slots__ = "handle", "users"

    def __init__(self, handle: Native) -> None:
        self.handle, self.users = handle, 0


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
        self._users, self._writes = 0, False
        self._store: Native = None
        self._samples: OrderedDict[int, OpenSample] = OrderedDict()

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
        """With the lock held, as for the next."""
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

    def _keep(self, number: int, handle: Native) -> OpenSample:
        """With the lock held. Another thread may have been quicker."""
        if number in self._samples:
            lib.hc_sample_close(handle)
        elif len(self._samples) >= MOST_OPEN:
            if oldest := next((key for key, sample in self._samples.items() if not sample.users), None):
                lib.hc_sample_close(self._samples.pop(oldest).handle)
        return self._samples.setdefault(number, OpenSample(handle))

    def borrow(self, entry: Entry) -> OpenSample:
        """Give it back after use."""
        with self._lock:
            if sample := self._samples.get(entry.number):
                self._enter()
                self._samples.move_to_end(entry.number)
                sample.users += 1
                return sample
        with self.store() as store:
            handle = entry.open_with(lib.hc_sample_open_entry, "hc_sample", store)
            with self._lock:
                sample = self._keep(entry.number, handle)
                sample.users += 1
                self._users += 1
                return sample

    def give_back(self, sample: OpenSample) -> None:
        with self._lock:
            sample.users -= 1
            self._leave()

    def close(self) -> None:
        """It waits for the calls of other threads."""
        with self._lock:
            self._closed = True
            self._idle.wait_for(lambda: not self._users)
            while self._samples:
                lib.hc_sample_close(self._samples.popitem()[1].handle)
            if self._store is not None:
                lib.hc_store_close(self._store)
            self._store = None


_connections: "weakref.WeakSet[Connection]" = weakref.WeakSet()


def _after_fork() -> None:
    """The child may neither use the parent's handles nor close them."""
    for connection in _connections:
        connection._forget()


os.register_at_fork(after_in_child=_after_fork)
