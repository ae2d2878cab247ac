#!/usr/bin/env python3
"""Checks on simulated genomes that a sample costs no more in a large store than in a small one.

  many     10,000 samples of 200 kb, each a mosaic of earlier ones with variants of its own: the last hundred beside the
           second, in time to put, get and slice one
  large    likewise 1,000 samples of 2 Mb
  drift    100 and 10,000 bacteria of 300 kb, each descended from a recent one and with new sequence: the slowest of 50
           cold reads from the export
  viral    10,000, 100,000 and 1,000,000 genomes of 30 kb, piped to put --split-records: the memory of put, export and
           compact, and the time to put, get and cold-read one of the last
  listed   as many through put --from LIST, which names 10,000 files over and over: its memory
  species  20 and 200 references, and 1,000 samples of them in turn: the time of the last add-ref, and the memory of put

Fails if a figure grows by over 1.5 times from one size to the next, if a sample comes back changed, or if it gets the
wrong reference. Memory is the peak of RssAnon. A cold read is a new process that has the export and nothing else.
`species` needs 4 GB of scratch space, and `viral` needs build/simulate.
"""
import argparse
import itertools
import json
import random
import shutil
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from layout import fasta_record
from measure import (Command, Cost, Failed, common_parser, executable, expect_output, median, positive, print_table,
                     timed)
from populations import descendants, mosaics, random_bases, relative, species
from tools import Hecate, Region

ALLOWED_GROWTH = 1.5
SLICE_SIZE = 10_000
COLD_READS, REPEATS = 50, 5
VIRUS_SIZE, LISTED_FILES = 30_000, 10_000

Figures = dict[str, float]  # one whose name is in brackets is shown, and not judged


def times(name: str, cost: Cost) -> Figures:
    return {f"{name}, ms": cost.seconds * 1e3, f"({name}, CPU ms)": cost.cpu * 1e3}


def memory(name: str, cost: Cost, samples: int) -> Figures:
    return {f"{name}, MB": cost.anonymous / 1e6, f"({name}, CPU us a sample)": cost.cpu * 1e6 / samples,
            f"({name}, s)": cost.seconds}


def judge(titles: Sequence[str], columns: Sequence[Figures]) -> bool:
    """Prints them with the ratio of each to the one before."""
    ratios = {name: [late[name] / early[name] if early[name] else 1 for early, late in itertools.pairwise(columns)]
              for name in columns[0]}
    print_table([["", *titles, "ratio"]] + [[name, *(f"{column[name]:,.2f}" for column in columns),
                                             ", ".join(f"{ratio:.2f}" for ratio in ratios[name])] for name in ratios])
    grown = [name for name in ratios if name[0] != "(" and max(ratios[name]) > ALLOWED_GROWTH]
    print(f"Cost is NOT flat: {'; '.join(grown)}.\n" if grown else "Cost is flat.\n", flush=True)
    return not grown


def written(path: Path, bases: bytes) -> Path:
    path.write_bytes(fasta_record(b"chr", bases))
    return path


def start_store(hecate: Hecate, folder: Path, reference: bytes) -> None:
    shutil.rmtree(folder / "store", ignore_errors=True)
    timed(hecate.command(folder, "add-ref", written(folder / "ref.fa", reference)))


def batches(folder: Path, genomes: Iterable[bytes], count: int, size: int) -> Iterator[list[Path]]:
    """Each batch of files is removed when the next is asked for."""
    numbered = zip(range(count), genomes)
    while files := [written(folder / f"s{number:06}.fa", bases) for number, bases in itertools.islice(numbered, size)]:
        yield files
        for file in files:
            file.unlink()


def export(hecate: Hecate, folder: Path) -> Cost:
    return timed(hecate.command(folder, "export", "--all", "-f", "-o", folder / "all.hec"))


def cold_read(hecate: Hecate, folder: Path, name: str) -> Command:
    return hecate.command(folder / "nowhere", "get", "--file", folder / "all.hec", name)


def in_turn(commands: Sequence[Sequence[Command]]) -> list[list[Cost]]:
    """The lists' commands take turns, so that a machine that is busy for a while slows all lists alike."""
    rows = [[timed(command) for command in row] for row in zip(*commands)]
    return [list(column) for column in zip(*rows)]


def time_window(hecate: Hecate, folder: Path, files: list[Path], region: Region) -> Figures:
    figures = (times("put", median(timed(hecate.append(folder, file)) for file in files))
               | times("get", median(timed(hecate.get(folder, file)) for file in files))
               | times("slice", median(timed(hecate.region(folder, file, region)) for file in files)))
    for file in files:
        expect_output(hecate.get(folder, file), [file.read_bytes()])
    return figures | {"(bytes)": sum(hecate.number(folder, "stored_size", file.stem) for file in files) / len(files)}


def try_mosaics(count: int, length: int, hecate: Hecate, folder: Path, args: argparse.Namespace) -> bool:
    rng, window, length = random.Random(1), args.window, args.bases or length
    windows, reference = max(3, (args.samples or count) // window), random_bases(rng, length)
    start_store(hecate, folder, reference)
    region, columns = Region("chr", length // 2, length // 2 + SLICE_SIZE - 1), []
    for index, files in enumerate(batches(folder, mosaics(rng, reference), windows * window, window)):
        if index in (1, windows - 1):
            columns.append(time_window(hecate, folder, files, region))
        else:
            timed(hecate.command(folder, "put", *files))
    return judge([f"second {window}", f"last {window} of {windows * window:,}"], columns)


def sizes_of(args: argparse.Namespace, largest: int, *divisors: int) -> list[int]:
    return [max((args.samples or largest) // divisor, 1) for divisor in (*divisors, 1)]


def folder_for(folder: Path, size: int) -> Path:
    (folder / str(size)).mkdir(exist_ok=True)
    return folder / str(size)


def drifted(hecate: Hecate, folder: Path, count: int, length: int) -> list[Command]:
    """Makes an export, and returns cold reads that are spread over it."""
    rng = random.Random(1)
    reference, read = random_bases(rng, length), dict[str, bytes]()
    start_store(hecate, folder, reference)
    names = [f"s{count - 1 - i * count // COLD_READS:06}" for i in range(COLD_READS)]
    for files in batches(folder, descendants(rng, reference), count, 1000):
        timed(hecate.command(folder, "put", *files))
        read |= {file.stem: file.read_bytes() for file in files if file.stem in names}
    export(hecate, folder)
    for name, content in read.items():
        expect_output(cold_read(hecate, folder, name), [content])
    return [cold_read(hecate, folder, name) for name in names]


def try_drift(hecate: Hecate, folder: Path, args: argparse.Namespace) -> bool:
    sizes, columns = sizes_of(args, 10_000, 100), []
    reads = [drifted(hecate, folder_for(folder, size), size, args.bases or 300_000) * REPEATS for size in sizes]
    for size, costs in zip(sizes, in_turn(reads)):
        each = [median(costs[i::COLD_READS]) for i in range(COLD_READS)]
        columns.append({"slowest cold read, ms": max(cost.seconds for cost in each) * 1e3,
                        "(slowest cold read, CPU ms)": max(cost.cpu for cost in each) * 1e3,
                        "(median cold read, CPU ms)": median(each).cpu * 1e3,
                        "(bytes a sample)": (folder_for(folder, size) / "all.hec").stat().st_size / size})
    return judge([f"{size:,}" for size in sizes], columns)


def outbreak(args: argparse.Namespace, folder: Path, count: int) -> "subprocess.Popen[bytes]":
    try:
        simulate = executable(str(Path(args.program).with_name("simulate")))
    except argparse.ArgumentTypeError as missing:
        raise Failed(missing) from None
    return subprocess.Popen([simulate, "outbreak", folder / "ref.fa", str(count), "1"], stdout=subprocess.PIPE)


def outbreak_files(args: argparse.Namespace, folder: Path, count: int, kept: int) -> list[Path]:
    """The last few of so many genomes."""
    texts, rest = deque[bytes](maxlen=kept), b""
    with outbreak(args, folder, count) as source:
        while source.stdout and (part := source.stdout.read(1 << 20)):
            *whole, rest = (rest + part).split(b">")
            texts.extend(filter(None, whole))
    texts.append(rest)
    files = [folder / (text.split(maxsplit=1)[0].decode() + ".fa") for text in texts]
    for file, text in zip(files, texts):
        file.write_bytes(b">" + text)
    return files


def try_viral(hecate: Hecate, folder: Path, args: argparse.Namespace) -> bool:
    sizes, columns, lasts = sizes_of(args, 1_000_000, 100, 10), [], []
    for size in sizes:
        home = folder_for(folder, size)
        start_store(hecate, home, random_bases(random.Random(1), args.bases or VIRUS_SIZE))
        with outbreak(args, home, size) as source:
            columns.append(memory("put all", timed(hecate.command(home, "put", "--split-records", "-"), source.stdout),
                                  size))
        lasts.append(outbreak_files(args, home, size + args.window, args.window))

    def time_last(name: str, command: Callable[[Path, Path], Command]) -> None:
        for column, costs in zip(columns, in_turn([[command(file.parent, file) for file in last] for last in lasts])):
            column |= times(name, median(costs))

    time_last("put one", hecate.append)
    time_last("get one", hecate.get)
    for size, column in zip(sizes, columns):
        column |= memory("export", export(hecate, folder_for(folder, size)), size)
        column["(bytes a sample)"] = (folder_for(folder, size) / "all.hec").stat().st_size / size
    time_last("cold read", lambda home, file: cold_read(hecate, home, file.stem))
    for size, column, last in zip(sizes, columns, lasts):
        home = folder_for(folder, size)
        timed(hecate.command(home, "rm", f"V{size // 2 + 1:07}"))
        column |= memory("compact", timed(hecate.command(home, "compact")), size)
        for file in last:
            expect_output(hecate.get(home, file), [file.read_bytes()])
            expect_output(cold_read(hecate, home, file.stem), [file.read_bytes()])
    return judge([f"{size:,}" for size in sizes], columns)


def try_listed(hecate: Hecate, folder: Path, args: argparse.Namespace) -> bool:
    sizes, columns = sizes_of(args, 1_000_000, 100, 10), []
    reference = random_bases(random.Random(1), args.bases or VIRUS_SIZE)
    written(folder / "ref.fa", reference)
    files = outbreak_files(args, folder, min(sizes[0], LISTED_FILES), LISTED_FILES)
    for size in sizes:
        start_store(hecate, folder, reference)
        with open(folder / "list", "w") as listing:
            listing.writelines(f"{files[i % len(files)]}\tL{i:07}\n" for i in range(size))
        columns.append(memory("put all", timed(hecate.command(folder, "put", "--from", folder / "list")), size))
        expect_output(hecate.command(folder, "get", f"L{size - 1:07}"), [files[(size - 1) % len(files)].read_bytes()])
    return judge([f"{size:,}" for size in sizes], columns)


def among_species(hecate: Hecate, folder: Path, count: int, samples: int) -> Figures:
    """Each species has one file, which is put under many names."""
    rng, files = random.Random(1), []
    shutil.rmtree(folder / "store", ignore_errors=True)
    for number, genome in zip(range(count), species(rng)):
        timed(hecate.command(folder, "add-ref", written(folder / "ref.fa", genome), "--name", f"r{number}"))
        files.append(written(folder / f"s{number}.fa", relative(rng, genome, 0.0002)))
    (folder / "list").write_text("".join(f"{files[i % count]}\t{i % count}-{i}\n" for i in range(samples)))
    figures = memory("put all", timed(hecate.command(folder, "put", "--from", folder / "list")), samples)
    for entry in json.loads(subprocess.check_output(hecate.command(folder, "ls", "--json"))):
        if entry["kind"] == "sample" and entry["reference"] != "r" + entry["name"].split("-")[0]:
            raise Failed(f"{entry['name']} was given the reference {entry['reference']}")
    expect_output(hecate.command(folder, "get", f"{(samples - 1) % count}-{samples - 1}"),
                  [files[(samples - 1) % count].read_bytes()])
    figures |= times("put one", median(timed(hecate.append(folder, file)) for file in files[:20]))
    others = (written(folder / f"other{i}.fa", random_bases(random.Random(-2 - i), 2_000_000)) for i in range(REPEATS))
    return figures | times("add-ref", median(timed(hecate.command(folder, "add-ref", file)) for file in others))


def try_species(hecate: Hecate, folder: Path, args: argparse.Namespace) -> bool:
    sizes = [args.references // 10 + (args.references < 10), args.references]
    return judge([f"{size:,} references" for size in sizes],
                 [among_species(hecate, folder, size, args.samples or 1_000) for size in sizes])


TRIALS: dict[str, Callable[[Hecate, Path, argparse.Namespace], bool]] = {
    "many": partial(try_mosaics, 10_000, 200_000), "large": partial(try_mosaics, 1_000, 2_000_000),
    "drift": try_drift, "viral": try_viral, "listed": try_listed, "species": try_species}


def main() -> None:
    parser = common_parser(__doc__)
    parser.add_argument("trials", metavar="TRIAL", nargs="*", help="default: all")
    parser.add_argument("--samples", type=positive, metavar="N", help="in place of the trial's largest number")
    parser.add_argument("--bases", type=positive, metavar="N", help="in place of the trial's own length")
    parser.add_argument("--references", type=positive, default=200, metavar="N", help="for species (default: 200)")
    parser.add_argument("--window", type=positive, default=100, metavar="N", help="samples compared (default: 100)")
    args = parser.parse_intermixed_args()
    if unknown := set(args.trials) - set(TRIALS):
        parser.error(f"no trial named {', '.join(sorted(unknown))}")
    outcomes = []
    try:
        for name in args.trials or TRIALS:
            print(f"## {name} (SIMULATED); {args.threads} threads\n", flush=True)
            with tempfile.TemporaryDirectory(dir=args.scratch) as scratch:
                outcomes.append(TRIALS[name](Hecate("hecate-store", args.program, args.threads), Path(scratch), args))
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"scaling.py: {failure}")
    sys.exit(0 if all(outcomes) else 1)


if __name__ == "__main__":
    main()
