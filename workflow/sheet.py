"""The samples of a sheet, which `hecate-store put --show-sheet` reads."""
import filecmp
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lists import rows_of

SUFFIXES = re.compile(rb"(?<=.)(\.(fa|fasta|fna|fas|fsa|ffn|faa|frn|mfa|fq|fastq))?"
                      rb"(\.(gz|gzip|bgz|bgzf|zst|zstd|xz|bz2|bzip2))*$", re.IGNORECASE)


@dataclass(slots=True)
class Sample:
    path: bytes
    name: bytes


def shown(text: bytes) -> str:
    return text.decode(errors="backslashreplace")


def are_alike(one: bytes, other: bytes) -> bool:
    return one == other or (os.path.isfile(one) and os.path.isfile(other) and filecmp.cmp(one, other, shallow=False))


def read_sheet(program: str, sheet: Path) -> list[Sample]:
    """Raises ValueError."""
    done = subprocess.run([program, "put", "-q", "--show-sheet", f"--from={sheet.absolute()}"], check=False,
                          stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode:
        raise ValueError(shown(done.stderr).strip().split(f"{sheet.absolute()}: ", 1)[-1])
    samples: dict[bytes, Sample] = {}
    for path, name in rows_of(done.stdout):
        if path == b"-":
            raise ValueError("a job cannot read standard input; save it to a file, and list that")
        name = name or SUFFIXES.sub(b"", os.path.basename(path.rstrip(b"/")), count=1)
        if not are_alike(samples.setdefault(name, Sample(path, name)).path, path):
            raise ValueError(f"the name '{shown(name)}' is given to two files; give one another in a second column")
    return list(samples.values())
