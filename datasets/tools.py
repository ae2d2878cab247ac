"""How bench.py drives hecate-store and each of its peers. A tool keeps its archive in the folder it is given."""
import json
import shutil
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Command


@dataclass
class Region:
    record: str
    first: int  # counted from 1
    last: int

    def __str__(self) -> str:
        return f"{self.record}:{self.first}-{self.last}"


@dataclass
class Tool(ABC):
    label: str
    program: str
    threads: int
    flags: tuple[str, ...] = ()

    @abstractmethod
    def create(self, folder: Path, reference: Path, samples: list[Path]) -> list[Command]:
        """Archives the reference and the samples, of which there may be none."""

    @abstractmethod
    def append(self, folder: Path, sample: Path) -> Command:
        """Adds one sample to the archive."""

    @abstractmethod
    def get(self, folder: Path, sample: Path) -> Command:
        """Prints one sample."""

    @abstractmethod
    def get_all(self, folder: Path) -> Command:
        """Prints every sample."""

    def region(self, folder: Path, sample: Path, region: Region) -> Command | None:
        """Prints a region, if the tool can."""
        return None

    def size(self, folder: Path) -> int:
        return (folder / "archive").stat().st_size


def list_file(folder: Path, files: list[Path]) -> Path:
    (folder / "list").write_text("".join(f"{file}\n" for file in files))
    return folder / "list"


class Hecate(Tool):
    def command(self, folder: Path, *words: str | Path) -> Command:
        return [self.program, *words, "--store", folder / "store", "-q", "-t", str(self.threads)]

    def create(self, folder: Path, reference: Path, samples: list[Path]) -> list[Command]:
        add_ref = self.command(folder, "add-ref", reference)
        return [add_ref, self.command(folder, "put", "--from", list_file(folder, samples))] if samples else [add_ref]

    def append(self, folder: Path, sample: Path) -> Command:
        return self.command(folder, "put", sample)

    def get(self, folder: Path, sample: Path) -> Command:
        return self.command(folder, "get", sample.stem)

    def get_all(self, folder: Path) -> Command:
        return self.command(folder, "get", "--all")

    def region(self, folder: Path, sample: Path, region: Region) -> Command:
        return [*self.get(folder, sample), str(region)]

    def size(self, folder: Path) -> int:
        """Of the export, which like the peers' archives is one file."""
        subprocess.run(self.command(folder, "export", "--all", "-f", "-o", folder / "archive"), check=True)
        return super().size(folder)

    def number(self, folder: Path, field: str, *name: str) -> int:
        """A field of `info --json`."""
        return int(json.loads(subprocess.check_output(self.command(folder, "info", "--json", *name)))[field])


class Exported(Hecate):
    """Reads from the export alone, which size() has made."""

    def get(self, folder: Path, sample: Path) -> Command:
        return self.command(folder / "nowhere", "get", "--file", folder / "archive", sample.stem)

    def get_all(self, folder: Path) -> Command:
        return self.command(folder / "nowhere", "get", "--file", folder / "archive", "--all")


@dataclass
class Agc(Tool):
    shape: tuple[str, ...] = ()  # the flags that only a new archive takes

    def command(self, verb: str, *words: str | Path) -> Command:
        return [self.program, verb, "-t", str(self.threads), *words]

    def create(self, folder: Path, reference: Path, samples: list[Path]) -> list[Command]:
        return [self.command("create", *self.flags, *self.shape, "-i", list_file(folder, samples),
                             "-o", folder / "archive", reference)]

    def append(self, folder: Path, sample: Path) -> Command:
        return self.command("append", *self.flags, "-o", folder / "appended", folder / "archive", sample)

    def get(self, folder: Path, sample: Path) -> Command:
        return self.command("getset", folder / "archive", sample.stem)

    def get_all(self, folder: Path) -> Command:
        return self.command("getcol", folder / "archive")

    def region(self, folder: Path, sample: Path, region: Region) -> Command:
        return self.command("getctg", folder / "archive",
                            f"{region.record}@{sample.stem}:{region.first - 1}-{region.last - 1}")


@dataclass
class Mbgc(Tool):
    lossy: bool = False

    def command(self, verb: str, *words: str | Path) -> Command:
        return [self.program, verb, "-t", str(self.threads), *(["-L"] if self.lossy and verb == "c" else []), *words]

    def create(self, folder: Path, reference: Path, samples: list[Path]) -> list[Command]:
        return [self.command("c", *self.flags, list_file(folder, [reference, *samples]), folder / "archive")]

    def append(self, folder: Path, sample: Path) -> Command:
        return self.command("a", list_file(folder, [sample]), folder / "archive")

    def get(self, folder: Path, sample: Path) -> Command:
        return self.command("d", "-e", sample, folder / "archive", "-")

    def get_all(self, folder: Path) -> Command:
        return self.command("d", folder / "archive", "-")


class Gzip(Tool):
    """A file for each genome."""

    def create(self, folder: Path, reference: Path, samples: list[Path]) -> list[Command]:
        return [self.append(folder, file) for file in (reference, *samples)]

    def append(self, folder: Path, sample: Path) -> Command:
        return ["sh", "-c", 'exec "$@" > "$0"', folder / f"{sample.name}.gz", self.program, *self.flags, "-c", sample]

    def get(self, folder: Path, sample: Path) -> Command:
        return [self.program, *self.flags, "-dc", folder / f"{sample.name}.gz"]

    def get_all(self, folder: Path) -> Command:
        return [self.program, *self.flags, "-dc", *sorted(folder.glob("*.gz"))]

    def size(self, folder: Path) -> int:
        return sum(file.stat().st_size for file in folder.glob("*.gz"))


def peers(threads: int, blank_lines: bool) -> Iterator[Tool]:
    """Those on PATH. MBGC takes files with blank lines only in its lossy mode."""
    lossy = " -L (lossy)" if blank_lines else ""
    gzip = Gzip("pigz", "pigz", threads, ("-p", str(threads))) if shutil.which("pigz") else Gzip("gzip", "gzip", 1)
    for tool in (Agc("agc", "agc", threads), Agc("agc -a", "agc", threads, ("-a", "-f", "0.01"), ("-b", "500")),
                 Agc("agc -s", "agc", threads, ("-a",), ("-b", "500", "-s", "1500")),
                 Mbgc("mbgc" + lossy, "mbgc", threads, lossy=blank_lines),
                 Mbgc("mbgc -m3" + lossy, "mbgc", threads, ("-m3",), blank_lines), gzip):
        if shutil.which(tool.program):
            yield tool
