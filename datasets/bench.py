#!/usr/bin/env python3
"""Prints size, time and peak memory of hecate-store beside the peers on PATH, all measured in this one run.

Each SET is a collection that corpus.py laid out in DIR. Fails if hecate-store does not give back what was stored.
README.md explains the columns.
"""
import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from corpus import SIMULATED
from measure import Cost, Failed, common_parser, expect_output, median, positive, print_table, timed, total
from tools import Exported, Hecate, Region, Tool, peers

STEPS = ("reference", "put one", "put all", "get one", "get all", "get 10 kb")
REGION_SIZE = 10_000
REGION_REPEATS = 11  # for each run: a few milliseconds are noisy


@dataclass
class Result:
    label: str
    costs: dict[str, Cost] = field(default_factory=dict)
    reference_size: int = 0
    size: int = 0


@dataclass
class Collection:
    reference: Path
    samples: list[Path]
    runs: int
    appends: bool
    cold: bool

    def pack(self, tool: Tool, folder: Path, samples: list[Path]) -> Cost:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (evict if self.cold else warm)([self.reference, *samples])
        return total(map(timed, tool.create(folder, self.reference, samples)))

    def repeat(self, step: Callable[[], Cost], times: int = 1) -> Cost:
        return median(step() for _ in range(self.runs * times))


def pieces(files: list[Path]) -> Iterator[bytes]:
    for file in files:
        with open(file, "rb") as stream:
            yield from iter(lambda: stream.read(1 << 20), b"")


def warm(files: list[Path]) -> None:
    """For each tool afresh, since a system may drop what has not been read for a while."""
    for _ in pieces(files):
        pass


def evict(files: list[Path]) -> None:
    os.sync()
    for file in files:
        with open(file, "rb") as stream:
            os.posix_fadvise(stream.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def middle_region(file: Path) -> Region:
    """In the longest record."""
    lengths: dict[bytes, int] = {}
    name = b""
    with open(file, "rb") as lines:
        for line in lines:
            if line.startswith(b">"):
                name = line[1:].split()[0]
            else:
                lengths[name] = lengths.get(name, 0) + len(line.strip())
    name = max(lengths, key=lengths.__getitem__)
    start = max(0, (lengths[name] - REGION_SIZE) // 2)
    return Region(name.decode(), start + 1, min(lengths[name], start + REGION_SIZE))


def measure_tool(tool: Tool, data: Collection, region: Region, folder: Path) -> Result:
    """Leaves the archive of the whole collection in `folder`."""
    result, last, copy = Result(tool.label), data.samples[-1], folder.with_name("copy")

    def append() -> Cost:
        shutil.copytree(folder, copy)
        try:
            subprocess.run(["sync", "-f", copy], check=True)  # or the tool's own sync would pay for the copying
            return timed(tool.append(copy, last))
        finally:
            shutil.rmtree(copy)

    result.costs["reference"] = data.repeat(lambda: data.pack(tool, folder, []))
    result.reference_size = tool.size(folder)
    try:
        if data.appends:
            data.pack(tool, folder, data.samples[:-1])
            result.costs["put one"] = data.repeat(append)
    except Failed as why:
        if isinstance(tool, Hecate):
            raise
        print(f"{tool.label} cannot append: {why}\n")
    result.costs["put all"] = data.repeat(lambda: data.pack(tool, folder, data.samples))
    result.size = tool.size(folder)
    result.costs["get one"] = data.repeat(lambda: timed(tool.get(folder, last)))
    result.costs["get all"] = data.repeat(lambda: timed(tool.get_all(folder)))
    if query := tool.region(folder, last, region):
        result.costs["get 10 kb"] = data.repeat(lambda: timed(query or []), REGION_REPEATS)
    return result


def measure_samtools(data: Collection, region: Region, copy: Path, threads: int) -> Result:
    with open(copy, "wb") as out:
        subprocess.run(["bgzip", "-@", str(threads), "-c", data.samples[-1]], stdout=out, check=True)
    timed(["samtools", "faidx", copy])
    cost = data.repeat(lambda: timed(["samtools", "faidx", copy, str(region)]), REGION_REPEATS)
    return Result("samtools faidx", {"get 10 kb": cost})


def print_results(ours: Result, others: list[Result]) -> None:
    def by_step(title: str, results: list[Result], cell: Callable[[str, Cost], str]) -> None:
        if results:
            print_table([[title, *STEPS]] + [[r.label, *(cell(s, r.costs[s]) if s in r.costs else "-" for s in STEPS)]
                                             for r in results])

    print_table([["bytes", "reference", "all", "added"]] + [
        [r.label, f"{r.reference_size:,}", f"{r.size:,}", f"{r.size - r.reference_size:,}"]
        for r in (ours, *others) if r.size])
    by_step("seconds", [ours, *others], lambda _, cost: f"{cost.seconds:.{4 if cost.seconds < 0.1 else 2}f}")
    by_step("our time over theirs", others, lambda step, cost: f"{ours.costs[step].seconds / cost.seconds:.3f}")
    by_step("peak MB (anonymous)", [ours, *others], lambda _, cost: f"{cost.peak / 1e6:.0f}" + (
        f" ({cost.anonymous / 1e6:.0f})" if cost.anonymous else ""))


def bench(name: str, args: argparse.Namespace, scratch: Path) -> None:
    root = args.root.resolve() / name
    data = Collection(root / "ref.fa", sorted(root.glob("samples/*.fa")), args.runs, not args.no_append, args.cold)
    if not data.reference.exists() or not data.samples:
        raise Failed(f"{root} is not a collection; corpus.py lays one out")
    files, folder, region = [data.reference, *data.samples], scratch / "tool", middle_region(data.samples[-1])
    blank_lines = sum(b"\n\n" in piece for piece in pieces(files)) > 0
    print(f"## {name}{' (SIMULATED)' if name in SIMULATED else ''}: {len(data.samples)} samples, "
          f"{sum(file.stat().st_size for file in data.samples) / 1e6:,.0f} MB; "
          f"{args.threads} threads, median of {args.runs}\n", flush=True)

    hecate = Exported("hecate-store", args.program, args.threads)
    ours = measure_tool(hecate, data, region, folder)
    expect_output(hecate.get(folder, data.reference), pieces([data.reference]))
    expect_output(hecate.get_all(folder), pieces(data.samples))
    stored, cache = hecate.number(folder, "data_size"), hecate.number(folder, "cache_size")
    per_base = cache / hecate.number(folder, "residues", data.reference.stem)

    others = []
    for tool in peers(args.threads, blank_lines):
        if args.peers is None or tool.label.split(" -L")[0] in args.peers:
            try:
                others.append(measure_tool(tool, data, region, folder))
            except Failed as why:
                print(f"{tool.label} is left out: {why}\n")
    if shutil.which("samtools") and shutil.which("bgzip") and (args.peers is None or "samtools" in args.peers):
        others.append(measure_samtools(data, region, scratch / "copy.fa.gz", args.threads))

    print_results(ours, others)
    print(f"Everything came back exactly. The store holds {stored:,} bytes of data, and {cache:,} of cache "
          f"({per_base:.2f} for each base of the reference).\n", flush=True)


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("root", metavar="DIR", type=Path)
    parser.add_argument("sets", metavar="SET", nargs="+")
    parser.add_argument("--runs", type=positive, default=3, metavar="N", help="times are medians of N (default: 3)")
    parser.add_argument("--no-append", action="store_true", help="leave out 'put one', which packs everything again")
    parser.add_argument("--cold", action="store_true", help="pack inputs that are not in the page cache")
    parser.add_argument("--peers", type=lambda text: text.split(","), metavar="LIST",
                        help="only these, as in 'agc,agc -a,agc -s,mbgc,mbgc -m3,pigz,gzip,samtools', or 'none'")
    args = parser.parse_intermixed_args()
    try:
        for name in args.sets:
            with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
                bench(name, args, Path(scratch))
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"bench.py: {failure}")


if __name__ == "__main__":
    main()
