"""Reading a list as `hecate-store put --from` does: a path on each line, and optionally a tab and a name."""
import filecmp
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

SUFFIXES = re.compile(rb"(?<=.)(\.(fa|fasta|fna|fas|fsa|ffn|faa|frn|mfa|fq|fastq))?"
                      rb"(\.(gz|gzip|bgz|bgzf|zst|zstd|xz|bz2|bzip2))*$", re.IGNORECASE)
UTF8_MARK = b"\xef\xbb\xbf"


@dataclass(slots=True)
class Sample:
    """Both are bytes, as the list has them: a legacy code page is not guessed at."""
    path: bytes
    name: bytes


def from_utf16(content: bytes) -> bytes:
    """Does nothing to text that is not UTF-16."""
    if len(content) < 2 or len(content) % 2:
        return content
    little = content[:2] == b"\xff\xfe" or (content[0] and not content[1])
    big = content[:2] == b"\xfe\xff" or (not content[0] and content[1])
    return content.decode("utf-16-le" if little else "utf-16-be", "replace").encode() if little or big else content


def rows_of(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each path, and its name or nothing."""
    text = from_utf16(content)
    if b"\0" in text or text.startswith(b">"):
        kind = "FASTA" if text.startswith(b">") else "binary data"
        raise ValueError(f"this looks like {kind}, not a list; give plain text with one entry a line")
    for line in re.split(rb"[\r\n]", text):
        line = line.removeprefix(UTF8_MARK)  # on any line, since lists get joined
        if line.strip(b" \t"):
            path, name, *_ = line.split(b"\t") + [b""]
            yield path, name


def shown(text: bytes) -> str:
    return text.decode(errors="backslashreplace")


def are_alike(one: bytes, other: bytes) -> bool:
    return one == other or (os.path.isfile(one) and os.path.isfile(other) and filecmp.cmp(one, other, shallow=False))


def read_sheet(sheet: Path) -> list[Sample]:
    """A first line of `path` and `name` is a heading, unless there is such a file. Raises ValueError."""
    try:
        rows = list(rows_of(sheet.read_bytes()))
    except OSError as error:
        raise ValueError(f"cannot read it: {error.strerror}; give --config samples=LIST") from error
    if rows and rows[0][0].lower() == b"path" and not os.path.isfile(rows[0][0]):
        del rows[0]
    samples: dict[bytes, Sample] = {}
    for path, name in rows:
        if path == b"-":
            raise ValueError("a job cannot read standard input; save it to a file, and list that")
        name = name or SUFFIXES.sub(b"", os.path.basename(path.rstrip(b"/")), count=1)
        if not are_alike(samples.setdefault(name, Sample(path, name)).path, path):
            raise ValueError(f"the name '{shown(name)}' is given to two files; give one another in a second column")
    return list(samples.values())
