"""Reading a sample sheet: a path on each line, and optionally a tab and a name, as for `hecate-store put --from`."""
import hashlib
import re
from dataclasses import dataclass
from pathlib import Path

SUFFIXES = re.compile(r"(?<=.)(\.(fa|fasta|fna|fas|fsa|ffn|faa|frn|mfa|fq|fastq))?"
                      r"(\.(gz|gzip|bgz|bgzf|zst|zstd|xz|bz2|bzip2))*$", re.IGNORECASE)


@dataclass
class Sample:
    path: str
    name: str

    @property
    def key(self) -> str:
        """Safe in a path and in a job's script, whatever the name."""
        return re.sub(r"[^A-Za-z0-9]+", "_", self.name)[:40] + "-" + hashlib.sha256(self.name.encode()).hexdigest()[:12]


def read_sheet(sheet: Path) -> list[Sample]:
    """As editors and spreadsheets save it. A first line of `path` and `name` is a heading."""
    content = sheet.read_bytes()
    text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    rows = [line.split("\t") + [""] for line in re.split(r"\r\n|\r|\n", text) if line.strip()]
    if rows and rows[0][0].lower() == "path":
        del rows[0]
    samples: dict[str, Sample] = {}
    for path, name, *_ in rows:
        name = name or SUFFIXES.sub("", Path(path).name, count=1)
        if name in samples:
            raise ValueError(f"{sheet}: the name '{name}' is given twice; give one of them another in a second column")
        samples[name] = Sample(path, name)
    return list(samples.values())
