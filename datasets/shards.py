#!/usr/bin/env python3
"""Measures what spreading a collection over cores and nodes costs, beside one direct `put` in the same run.

SET is a folder that corpus.py laid out. The shards are cut in file order, or else by the workflow, which is left out if
there is no snakemake. Bytes are those that the samples add to the export.

The serial part is the CPU time that the main thread has more than the other, with two threads, over that of both. They
share all that runs side by side, and the main one does the rest alone.
"""
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import pieces
from measure import Command, Cost, Failed, common_parser, expect_output, median, positive, print_table, timed, total
from tools import Hecate, list_file

SHARDS, REMOVALS = 4, 9
WORKFLOW = Path(__file__).resolve().parents[1] / "workflow" / "Snakefile"


def serial_share(command: Command) -> float:
    with subprocess.Popen(command) as child:
        os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
        main = int(Path(f"/proc/{child.pid}/schedstat").read_text().split()[0]) / 1e9
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise Failed(f"put exited with {child.returncode}")
    return 2 * main / float(usage.ru_utime + usage.ru_stime) - 1


class Trial:
    def __init__(self, hecate: Hecate, root: Path, scratch: Path, runs: int) -> None:
        self.hecate, self.scratch, self.runs = hecate, scratch, runs
        self.reference, self.samples = root.resolve() / "ref.fa", sorted(root.resolve().glob("samples/*.fa"))
        self.reference_size = hecate.size(self.started("direct"))
        self.put = median(timed(self.putting(self.started("direct"), self.samples)) for _ in range(runs))
        self.size = self.added(scratch / "direct")

    def fresh(self, name: str) -> Path:
        shutil.rmtree(self.scratch / name, ignore_errors=True)
        (self.scratch / name).mkdir()
        return self.scratch / name

    def started(self, name: str) -> Path:
        timed(self.hecate.command(self.fresh(name), "add-ref", self.reference))
        return self.scratch / name

    def putting(self, folder: Path, samples: list[Path]) -> Command:
        return self.hecate.command(folder, "put", "--from", list_file(folder, samples))

    def added(self, folder: Path) -> int:
        return self.hecate.size(folder) - self.reference_size

    def row(self, label: str, cost: Cost, size: int = 0) -> list[str]:
        return [label, f"{cost.seconds:.2f}", f"{cost.cpu:.2f}", f"{cost.seconds / self.put.seconds:.3f}",
                f"{size:,}" if size else "", f"{size / self.size:.3f}" if size else ""]

    def in_file_order(self) -> Iterator[list[str]]:
        count, costs, files = len(self.samples), [], []
        for i in range(SHARDS):
            shard = self.started(f"shard{i}")
            costs.append(timed(self.putting(shard, self.samples[i * count // SHARDS:(i + 1) * count // SHARDS])))
            self.hecate.size(shard)
            files.append(shard / "archive")
        yield self.row(f"{SHARDS} shards in file order, together", total(costs))
        importing = median(timed(self.hecate.command(self.started("merged"), "import", *files))
                           for _ in range(self.runs))
        merged = self.scratch / "merged"
        yield self.row("their import", importing, self.added(merged))
        repacking = timed(self.hecate.command(merged, "compact", "--repack"))
        yield self.row("compact --repack", repacking, self.added(merged))
        expect_output(self.hecate.get_all(merged), pieces(self.samples))

    def by_workflow(self) -> list[str]:
        folder = self.fresh("workflow")
        settings = {"reference": self.reference, "samples": list_file(folder, self.samples), "store": folder / "store",
                    "program": self.hecate.program, "shard": -(-len(self.samples) // SHARDS)}
        cost = timed(["snakemake", "-s", WORKFLOW, "-d", folder, "--cores", str(self.hecate.threads), "--config",
                      *(f"{key}={value}" for key, value in settings.items())])
        return self.row(f"the workflow, in {SHARDS} shards", cost, self.added(folder))

    def removals(self) -> Iterator[list[str]]:
        costs = []
        for i in range(REMOVALS):
            copy, sample = self.fresh("copy"), self.samples[(2 * i + 1) * len(self.samples) // (2 * REMOVALS)]
            shutil.copytree(self.scratch / "direct" / "store", copy / "store")
            subprocess.run(["sync", "-f", copy], check=True)
            steps = ["rm", sample.stem], ["compact"]
            costs.append(total(timed(self.hecate.command(copy, *words)) for words in steps))
        yield self.row(f"rm and compact, the median of {REMOVALS} samples", median(costs))
        yield self.row("the slowest of those", max(costs, key=lambda cost: cost.seconds))


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("root", metavar="SET", type=Path)
    parser.add_argument("--runs", type=positive, default=3, metavar="N", help="of put and import (default: 3)")
    args = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
            trial = Trial(Hecate("hecate-store", args.program, args.threads), args.root, Path(scratch), args.runs)
            print_table([[args.root.name, "seconds", "CPU s", "over put's", "bytes", "over put's"],
                         trial.row("a direct put", trial.put, trial.size), *trial.in_file_order(),
                         *([trial.by_workflow()] if shutil.which("snakemake") else []), *trial.removals()])
            trial.hecate.threads = 2
            shares = [serial_share(trial.putting(trial.started("direct"), trial.samples)) for _ in range(args.runs)]
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"shards.py: {failure}")
    print(f"The serial part of put is {statistics.median(shares):.1%} ({min(shares):.1%} to {max(shares):.1%}).")


if __name__ == "__main__":
    main()
