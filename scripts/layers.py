"""layers.py [ROOT] fails on an include that points up the layers, or that makes a cycle between modules.

A module is x.c and x.h together.
"""
import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import NamedTuple

PUBLIC = "include"
PROGRAM = "src/cli"
# Each may include itself and those before it; the program, only itself and the public header.
LAYERS = [PUBLIC, "base", "codecs", "diff", "refstore", "src/fastx", "src/walk", "src/archive", "src/shelf",
          "src/item", "src/format1", "src/lane", "src/align", "src/draft", "src/cohort", "src/ops", "src/analysis",
          PROGRAM]
SEARCHED = [".", "src", PUBLIC, PROGRAM]
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)[">]')


class Include(NamedTuple):
    source: Path
    line: int
    target: Path

    def __str__(self) -> str:
        return f"{self.source}:{self.line}: includes {self.target}"


def layer_of(path: Path) -> str | None:
    return next((layer for layer in LAYERS if path.is_relative_to(layer)), None)


def sources(root: Path) -> list[Path]:
    tops = {Path(layer).parts[0] for layer in LAYERS}
    return sorted(path.relative_to(root) for top in tops for path in (root / top).rglob("*.[ch]"))


def includes_of(root: Path, source: Path) -> Iterator[Include]:
    """Those of the project's own files, found as the compiler finds them."""
    for number, line in enumerate((root / source).read_text().splitlines(), 1):
        if match := INCLUDE.match(line):
            folders = ([str(source.parent)] if match[1] == '"' else []) + SEARCHED
            paths = ((root / folder / match[2]).resolve() for folder in folders)
            if found := next((path for path in paths if path.is_file() and path.is_relative_to(root)), None):
                yield Include(source, number, found.relative_to(root))


def upward(includes: list[Include]) -> Iterator[str]:
    for include in includes:
        ours, theirs = layer_of(include.source), layer_of(include.target)
        if ours == PROGRAM and theirs not in (PROGRAM, PUBLIC):
            yield f"{include}, but {PROGRAM} may include only hecate.h and itself"
        elif ours and (not theirs or LAYERS.index(theirs) > LAYERS.index(ours)):
            yield f"{include}, which is not below {ours}"


def cycles(includes: list[Include]) -> Iterator[str]:
    needs: dict[Path, dict[Path, Include]] = {}
    for include in includes:
        ours, theirs = include.source.with_suffix(""), include.target.with_suffix("")
        if ours != theirs:
            needs.setdefault(ours, {}).setdefault(theirs, include)
    while True:
        try:
            TopologicalSorter(needs).prepare()
            return
        except CycleError as error:
            ring = error.args[1][::-1]
            steps = [needs[ours][theirs] for ours, theirs in zip(ring, ring[1:])]
            yield "a cycle:" + "".join(f"\n  {step}" for step in steps)
            del needs[ring[0]][ring[1]]


def main(root: Path) -> int:
    files = sources(root)
    includes = [include for source in files for include in includes_of(root, source)]
    findings = [f"{source}: is in no layer" for source in files if not layer_of(source)]
    findings += [*upward(includes), *cycles(includes)]
    for finding in findings:
        print(finding, file=sys.stderr)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve() if sys.argv[1:] else Path(__file__).resolve().parents[1]))
