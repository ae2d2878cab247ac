"""Timing commands and printing tables, for bench.py and scaling.py."""
import argparse
import hashlib
import os
import re
import shutil
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

Command = Sequence[str | Path]
POLL_SECONDS = 0.02


class Failed(Exception):
    """A command did not do what it should."""


@dataclass
class Cost:
    seconds: float
    peak: int  # resident bytes, mapped files included
    anonymous: int  # without mapped files; sampled, so 0 for a very short run
    cpu: float = 0  # seconds, on all threads


def anonymous_bytes(pid: int) -> int:
    try:
        found = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    except OSError:
        return 0
    return int(found[1]) * 1024 if found else 0


def timed(command: Command, stdin: IO[bytes] | int | None = subprocess.DEVNULL) -> Cost:
    """Runs a command, process start included, with its output thrown away."""
    samples, started, over = [0], list[int](), threading.Event()

    def watch() -> None:
        while not over.wait(POLL_SECONDS):
            samples.extend(map(anonymous_bytes, started))

    threading.Thread(target=watch, daemon=True).start()
    with tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        with subprocess.Popen(command, stdin=stdin, stdout=subprocess.DEVNULL, stderr=messages) as child:
            started.append(child.pid)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
        over.set()
        if child.returncode:
            messages.seek(0)
            said = " ".join(messages.read().decode(errors="replace").split())[-300:]
            raise Failed(f"{command[0]} {command[1]} exited with {child.returncode}: {said}")
    return Cost(seconds, usage.ru_maxrss * 1024, max(samples), usage.ru_utime + usage.ru_stime)


def total(costs: Iterable[Cost]) -> Cost:
    """Of commands that ran one after another."""
    every = list(costs)
    return Cost(sum(c.seconds for c in every), max(c.peak for c in every), max(c.anonymous for c in every),
                sum(c.cpu for c in every))


def median(costs: Iterable[Cost]) -> Cost:
    """The median times, and the highest memory."""
    every = list(costs)
    highest = total(every)
    return Cost(statistics.median(c.seconds for c in every), highest.peak, highest.anonymous,
                statistics.median(c.cpu for c in every))


def expect_output(command: Command, parts: Iterable[bytes]) -> None:
    """Fails unless the command prints exactly these bytes."""
    expected, got = hashlib.sha256(), hashlib.sha256()
    for part in parts:
        expected.update(part)
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        while child.stdout and (part := child.stdout.read(1 << 20)):
            got.update(part)
    if child.returncode or got.digest() != expected.digest():
        raise Failed(f"what was stored did not come back: {' '.join(map(str, command))}")


def print_table(rows: list[list[str]]) -> None:
    """As Markdown. The first row is the header."""
    widths = [max(3, *map(len, column)) for column in zip(*rows)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    for first, *rest in [rows[0], rule, *rows[1:]]:
        print("|", " | ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]), "|")
    print(flush=True)


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def executable(text: str) -> str:
    if found := shutil.which(text):
        return os.path.abspath(found)
    raise argparse.ArgumentTypeError(f"there is no program {text}; build it first")


def common_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=executable, help="default: build/hecate-store",
                        default=str(Path(__file__).resolve().parents[1] / "build" / "hecate-store"))
    parser.add_argument("--threads", type=positive, default=2, metavar="N", help="default: 2")
    parser.add_argument("--scratch", type=Path, metavar="DIR", help="where to work (default: $TMPDIR)")
    return parser
