#!/usr/bin/env python3
"""Times a collection through `mount`, `serve` and the Python package, and checks every byte that they give.

SET is a folder that corpus.py laid out. `python` needs hecate_store and pysam in this interpreter.
"""
import http.client
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from measure import Command, Failed, common_parser, expect_output, median, positive, print_table, timed

RUNS = 7
CLIENTS = 64
LONGEST_RANGE = 1 << 20
FETCHES = 100_000
FETCH_SIZE = 1000


@dataclass
class Subject:
    program: str
    threads: int
    option: str
    path: Path
    samples: list[Path]
    seconds: int

    def command(self, *words: str | Path) -> Command:
        return [self.program, *words, self.option, self.path, "-t", str(self.threads)]


def mount(subject: Subject) -> dict[str, str]:
    """Each `cat` has a fresh mount, so that the kernel has none of the file."""
    sample, folder = subject.samples[-1], subject.path.with_name("mounted")
    gets, cats = [], []
    for run in range(RUNS):
        gets.append(timed(subject.command("get", sample.stem)))
        timed(subject.command("mount", folder))
        try:
            cats.append(timed(["cat", folder / sample.name]))
            if not run:
                expect_output(["cat", folder / sample.name], [sample.read_bytes()])
        finally:
            timed(["fusermount3", "-u", folder])
    return {"get of a sample, s": f"{median(gets).seconds:.3f}", "cat on a mount, s": f"{median(cats).seconds:.3f}"}


def ask_for_ranges(subject: Subject, port: int, seed: int) -> tuple[int, int]:
    """Returns the requests and their bytes."""
    rng, end = random.Random(seed), time.monotonic() + subject.seconds
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    requests = total = 0
    while time.monotonic() < end:
        sample = rng.choice(subject.samples)
        start, size = rng.randrange(sample.stat().st_size), int(LONGEST_RANGE ** rng.random())
        connection.request("GET", f"/files/{sample.name}", headers={"Range": f"bytes={start}-{start + size - 1}"})
        with open(sample, "rb") as plain:
            if (got := connection.getresponse().read()) != os.pread(plain.fileno(), size, start):
                raise Failed(f"{size} bytes of {sample.name} from {start} on were wrong")
        requests, total = requests + 1, total + len(got)
    connection.close()
    return requests, total


def serve(subject: Subject) -> dict[str, str]:
    with subprocess.Popen(subject.command("serve", "--listen", "127.0.0.1:0"), stderr=subprocess.PIPE) as server:
        try:
            port = int(re.findall(rb":(\d+)/$", server.stderr.readline() if server.stderr else b"")[0])
            with ThreadPoolExecutor(CLIENTS) as clients:
                counts = list(clients.map(lambda seed: ask_for_ranges(subject, port, seed), range(CLIENTS)))
            peak = int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]) * 1024
        finally:
            server.terminate()
    requests, total = map(sum, zip(*counts))
    return {f"ranges a second to {CLIENTS} clients": f"{requests / subject.seconds:,.0f}",
            "MB a second": f"{total / subject.seconds / 1e6:.0f}", "the server's peak, MB": f"{peak / 1e6:.0f}"}


def python(subject: Subject) -> dict[str, str]:
    """Each fetch is from any sample. Opening counts, but making the BGZF and its indexes does not."""
    import hecate_store
    import pysam

    zipped = {sample.stem: subject.path.with_name(f"{sample.name}.gz") for sample in subject.samples}
    for sample in subject.samples:
        if not zipped[sample.stem].exists():
            with open(zipped[sample.stem], "wb") as out:
                subprocess.run(["bgzip", "-c", f"-@{subject.threads}", sample], stdout=out, check=True)
    rng, records = random.Random(1), list[tuple[str, str, int]]()
    for name, path in zipped.items():
        with pysam.FastaFile(str(path)) as file:
            records += [(name, record, length) for record, length in zip(file.references, file.lengths)]
        path.read_bytes()
    wanted = [(name, record, rng.randrange(max(length - FETCH_SIZE, 1))) for name, record, length in
              rng.choices(records, [length for _, _, length in records], k=FETCHES)]

    began = time.perf_counter()
    files = {name: pysam.FastaFile(str(path)) for name, path in zipped.items()}
    theirs = [files[name].fetch(record, start, start + FETCH_SIZE) for name, record, start in wanted]
    between = time.perf_counter()
    with hecate_store.open(subject.path, threads=subject.threads) as store:
        ours = [store[name].fetch(record, start, start + FETCH_SIZE) for name, record, start in wanted]
    ended = time.perf_counter()
    if ours != theirs:
        raise Failed("the fetches differ from pysam's")
    return {f"{FETCHES:,} fetches of 1 kb, s": f"{ended - between:.2f}", "pysam on BGZF, s": f"{between - began:.2f}"}


PARTS: dict[str, Callable[[Subject], dict[str, str]]] = {"mount": mount, "serve": serve, "python": python}


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("root", metavar="SET", type=Path)
    parser.add_argument("parts", nargs="+", choices=list(PARTS))
    parser.add_argument("--seconds", type=positive, default=60, metavar="N", help="for the clients (default: 60)")
    args = parser.parse_args()
    samples, columns = sorted(args.root.glob("samples/*.fa")), list[dict[str, str]]()
    try:
        with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
            store, file = (Subject(args.program, args.threads, option, Path(scratch, name), samples, args.seconds)
                           for option, name in (("--store", "store"), ("--file", "all.hec")))
            timed(store.command("add-ref", args.root / "ref.fa"))
            timed(store.command("put", args.root / "samples"))
            timed(store.command("export", "--all", "-o", file.path))
            for subject in store, file:
                columns.append({label: figure for part in args.parts for label, figure in PARTS[part](subject).items()})
    except (Failed, OSError, ImportError, subprocess.CalledProcessError) as failure:
        sys.exit(f"in_place.py: {failure}")
    print_table([[args.root.name, "store", "file"], *([label, *(c[label] for c in columns)] for label in columns[0])])


if __name__ == "__main__":
    main()
