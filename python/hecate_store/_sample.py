"""Reading one sample or reference."""
import io
from functools import cached_property

from ._connection import FOR_BYTES, FOR_RECORDS, Connection, Entry
from ._errors import ArgumentError, NotFoundError
from ._native import Native, call, decode, encode, ffi, lib

# Between steps of so many bytes, Python can see to a Ctrl-C.
_STEP = 32 << 20
_uncleared = ffi.new_allocator(should_clear_after_alloc=False)


class Sample:
    """What `store[name]` gives. As in pysam, its records are called its references."""

    def __init__(self, connection: Connection, entry: Entry) -> None:
        self._connection, self._entry = connection, entry

    def __repr__(self) -> str:
        return f"<hecate_store.Sample {self.name!r} of {self._connection.place.path!r}>"

    def __reduce__(self) -> tuple[type["Sample"], tuple[Connection, Entry]]:
        return Sample, (self._connection, self._entry)

    @property
    def name(self) -> str:
        return self._entry.name

    @property
    def size(self) -> int:
        """Of the original file, in bytes."""
        return self._entry.size

    @property
    def stored_against(self) -> str | None:
        """The name of its reference genome."""
        return self._entry.reference

    @cached_property
    def _lengths(self) -> dict[str, int]:
        """Of records with one name, the first wins."""
        lengths: dict[str, int] = {}
        sample = self._connection.borrow(FOR_RECORDS, self._entry)
        try:
            for index in range(lib.hc_sample_record_count(sample.handle)):
                record = lib.hc_sample_record(sample.handle, index)
                lengths.setdefault(decode(record.name), record.length)
        finally:
            self._connection.give_back(sample)
        return lengths

    @property
    def references(self) -> list[str]:
        """The names of its records, in the file's order."""
        return list(self._lengths)

    @property
    def lengths(self) -> list[int]:
        return list(self._lengths.values())

    def __contains__(self, reference: object) -> bool:
        return reference in self._lengths

    def get_reference_length(self, reference: str) -> int:
        if reference not in self._lengths:
            raise self._lacks(reference)
        return self._lengths[reference]

    def _lacks(self, reference: str) -> NotFoundError:
        return NotFoundError(f"{self.name}: there is no record '{reference}'; its `references` lists them")

    def _locate(self, handle: Native, reference: str, start: int, end: int | None, found: Native) -> None:
        if start < 0 or (end is not None and end < start):
            raise ArgumentError(f"{self.name}: there is no region from {start} to {end}; positions count from 0")
        record = ffi.new("uint64_t *")
        if not lib.hc_sample_find(handle, encode(reference), record):
            raise self._lacks(reference)
        length = lib.hc_sample_record(handle, record[0]).length
        found.record, found.start = record[0], min(start, length)
        found.end = length if end is None else min(end, length)

    def fetch(self, reference: str | None = None, start: int | None = None, end: int | None = None, *,
              region: str | None = None) -> str:
        """A record's residues in their own case, from 0 and without `end`, cut at the record's end.

        Or those of `region`, written as for samtools: "chr6:1,001-2,000", from 1 and with its end."""
        if (reference is None) == (region is None) or (region is not None and (start, end) != (None, None)):
            raise ArgumentError("fetch takes either a record with its start and end, or a region")
        found = ffi.new("hc_region *")
        sample = self._connection.borrow(FOR_RECORDS, self._entry)
        try:
            if reference is None:
                call(lib.hc_sample_locate, sample.handle, encode(region or ""), found)
            else:
                self._locate(sample.handle, reference, start or 0, end, found)
            residues = _uncleared("char[]", found.end - found.start)
            call(lib.hc_sample_fetch, sample.handle, found, residues)
        finally:
            self._connection.give_back(sample)
        return str(ffi.buffer(residues), "ascii")

    def read(self, *, offset: int = 0, size: int | None = None) -> bytes:
        """The original file, or up to `size` bytes of it from `offset` on."""
        if offset < 0 or (size or 0) < 0:
            raise ArgumentError(f"{self.name}: an offset and a size cannot be negative")
        offset = min(offset, self.size)
        size = self.size - offset if size is None else min(size, self.size - offset)
        out = io.BytesIO(bytes(size))  # whose value is then given without a copy
        original = self._connection.borrow(FOR_BYTES, self._entry)
        try:
            with out.getbuffer() as room, ffi.from_buffer(room) as data:
                for done in range(0, size, _STEP):
                    call(lib.hc_original_read, original.handle, offset + done, data + done, min(_STEP, size - done),
                         ffi.new("size_t *"))
        finally:
            self._connection.give_back(original)
        return out.getvalue()
