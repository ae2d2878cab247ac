"""Running hecate-store. No shell sees a name or a path, and both are bytes."""
import json
import os
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

Word = str | bytes | Path


class Content(NamedTuple):
    """Of the uncompressed file."""
    size: int
    checksum: int


class Item(NamedTuple):
    content: Content
    is_reference: bool
    reference: bytes  # of a sample that has one


class Hecate(NamedTuple):
    program: str
    threads: int

    def run(self, command: str, *words: Word) -> bytes:
        """If it fails it has said why, and this raises CalledProcessError."""
        return subprocess.run([self.program, command, "-q", "-t", str(self.threads), *words], check=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout

    def sketch(self, *words: Word) -> list[tuple[Content, bytes]]:
        """For each file, with its hashes as they are printed."""
        rows = (line.split(b"\t") for line in self.run("sketch", *words).splitlines())
        return [(Content(int(size), int(checksum, 16)), hashes) for _, size, checksum, hashes in rows]

    def items(self, store: str | Path) -> dict[bytes, Item]:
        """In the order stored. Only the table can hold a name in a legacy code page, and only JSON has checksums."""
        def content_of(entry: dict[str, Any]) -> Content:
            return Content(entry["size"], int(entry["checksum"], 16))

        if not Path(store, "data.mdb").exists():
            return {}
        table = self.run("ls", "--store", store)
        contents = json.loads(self.run("ls", "--store", store, "--json"), object_hook=content_of)
        if self.run("ls", "--store", store) != table:
            raise ValueError(f"{os.fspath(store)}: another program is changing it; run this again when that is done")
        rows = (line.split(b"\t") for line in table.splitlines())
        return {row[0]: Item(content, row[1] == b"reference", row[4]) for row, content in zip(rows, contents)}
