#!/usr/bin/env python3
"""Times `put` and `get` of a collection's last sample beside the least that any tool must do: hash it, or unzip it.

It also gives the gain from threads, and `get` straight after `import`. SET is a folder that corpus.py laid out.
"""
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import Command, Cost, Failed, common_parser, median, positive, print_table, timed
from tools import Hecate

Step = Callable[[], Cost]


def in_turn(steps: dict[str, Step], runs: int) -> dict[str, float]:
    """Each run takes every step once, so that a slow spell of the machine falls on all alike."""
    rounds = [{label: step() for label, step in steps.items()} for _ in range(runs)]
    return {label: median(costs[label] for costs in rounds).seconds for label in steps}


def measure(hecate: Hecate, root: Path, scratch: Path, runs: int) -> list[list[str]]:
    *others, sample = sorted(root.glob("samples/*.fa"))
    before, after, work, zipped = (scratch / name for name in ("before", "after", "work", f"{sample.name}.gz"))
    single, archive = Hecate(hecate.label, hecate.program, 1), scratch / "all.hec"
    before.mkdir()
    for command in hecate.create(before, root / "ref.fa", others):
        timed(command)
    shutil.copytree(before, after)
    timed(hecate.append(after, sample))
    timed(hecate.command(after, "export", "--all", "-o", archive))
    with open(zipped, "wb") as out:
        subprocess.run(["pigz", "-c", sample], stdout=out, check=True)

    def afresh(command: Command, start: Path | None = None) -> Cost:
        """Linking leaves the cache's pages where they are in memory; its files are only ever replaced."""
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        if start:
            shutil.copytree(start / "store", work / "store", ignore=shutil.ignore_patterns("cache"))
            shutil.copytree(start / "store/cache", work / "store/cache", copy_function=os.link)
        subprocess.run(["sync", "-f", work], check=True)
        return timed(command)

    seconds = in_turn({"xxhsum -H2": lambda: timed(["xxhsum", "-H2", sample]),
                       "igzip -dc": lambda: timed(["igzip", "-dc", zipped]),
                       "put": lambda: afresh(hecate.append(work, sample), before),
                       "put, one thread": lambda: afresh(single.append(work, sample), before),
                       "put from gzip": lambda: afresh(hecate.append(work, zipped), before),
                       "get": lambda: timed(hecate.get(after, sample)),
                       "get, one thread": lambda: timed(single.get(after, sample))}, runs)
    seconds |= in_turn({"add-ref": lambda: afresh(hecate.command(work, "add-ref", root / "ref.fa")),
                        "add-ref, one thread": lambda: afresh(single.command(work, "add-ref", root / "ref.fa")),
                        "import": lambda: afresh(hecate.command(work, "import", archive)),
                        "get after import": lambda: timed(hecate.get(work, sample)),
                        "drop the cache": lambda: timed(hecate.command(work, "compact", "--drop-cache")),
                        "get with no cache": lambda: timed(hecate.get(work, sample))}, 1)
    del seconds["drop the cache"]
    beside = {"put": "xxhsum -H2", "get": "xxhsum -H2", "put from gzip": "igzip -dc"}
    beside |= {f"{step}, one thread": step for step in ("put", "get", "add-ref")}
    return [[label, f"{taken:.3f}",
             f"{taken / seconds[beside[label]]:.2f} x {beside[label]}" if label in beside else ""]
            for label, taken in seconds.items()]


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("root", metavar="SET", type=Path)
    parser.add_argument("--runs", type=positive, default=7, metavar="N", help="for the quick steps (default: 7)")
    args = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
            rows = measure(Hecate("hecate-store", args.program, args.threads), args.root, Path(scratch), args.runs)
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"floors.py: {failure}")
    print_table([[args.root.name, "seconds", ""], *rows])


if __name__ == "__main__":
    main()
