"""steps.py SETTINGS THREADS STEP FILE... does one job of the Snakefile."""
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from hecate import Hecate
from lists import read_members, rows_of, write_lines
from plan import Planner
from relatives import signature
from settings import Settings
from sheet import shown
from survey import Survey, sketch_line


def sketch(settings: Settings, hecate: Hecate, listed: Path, output: Path) -> None:
    stamps = [row[2] for row in rows_of(listed.read_bytes())]
    write_lines(output, [sketch_line(stamp, content, signature(int(word, 16) for word in hashes.split()))
                         for stamp, (content, hashes) in zip(stamps, hecate.sketch("--from", listed), strict=True)])


def group(settings: Settings, hecate: Hecate, plan: Path) -> None:
    files = Planner(Survey(settings), hecate).plan()
    write_lines(plan, (os.fsencode(file.relative_to(plan.parent)) + b"\n" for file in files))


def planned(plan: Path) -> list[Path]:
    return [plan.parent / line for line in plan.read_text().splitlines()]


def build(settings: Settings, hecate: Hecate, start: Path, listed: Path, output: Path) -> None:
    """In a store of its own under $TMPDIR, since `work` may be on SMB, which takes no writer."""
    with tempfile.TemporaryDirectory(prefix="hecate-") as scratch:
        store, members = Path(scratch, "store"), read_members(listed)
        hecate.run("import", "--store", store, "--", start)
        if members:
            hecate.run("put", "--store", store, "--level", settings.level, "--from", listed)
        stored = hecate.items(store)
        for member in members:
            if stored[member.name].content != member.content:
                raise ValueError(f"{shown(member.path)}: it has changed since it was sketched; run this again")
        hecate.run("export", "--store", store, "--all", "-f", "-o", output)


def merge(settings: Settings, hecate: Hecate, plan: Path) -> None:
    files = planned(plan)
    for first in range(0, len(files), settings.batch):
        hecate.run("import", "--store", settings.store, "--", *files[first:first + settings.batch])
    plan.unlink()
    for folder in [path for path in plan.parent.iterdir() if path.is_dir()]:
        for built in folder.glob("*.hec"):  # first, since a file that is built is known by its list
            built.unlink()
        shutil.rmtree(folder)


STEPS: dict[str, Callable[..., None]] = {"sketch": sketch, "group": group, "build": build, "merge": merge}


def main(packed: str, threads: str, step: str, *files: str) -> None:
    settings = Settings(**json.loads(packed))
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))  # so that the scratch folder goes
    try:
        STEPS[step](settings, Hecate(settings.program, int(threads)), *map(Path, files))
    except subprocess.CalledProcessError as failure:
        sys.exit(f"{settings.program} was killed by signal {-failure.returncode}" if failure.returncode < 0 else 1)
    except (OSError, ValueError) as error:
        sys.exit(f"hecate-store workflow: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
