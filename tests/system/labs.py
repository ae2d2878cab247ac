"""A folder with samples of three lineages, and the workflow run there."""
import collections
import os
import random
import subprocess
from pathlib import Path

from genomes import bases, fasta, mutated, write
from program import PROGRAM, Store

WORKFLOW = Path(__file__).resolve().parents[2] / "workflow"
LINEAGES = 3

# Stands in for the program. It logs the calls that do a job's work, and runs the trouble that is laid for the Nth.
WATCHER = f"""#!/bin/sh
case "$*" in
sketch*--from*) kind=sketch ;;
put*--show-sheet*) exec '{PROGRAM}' "$@" ;;
put*) kind=put ;;
import*"my store"*) kind=merge ;;
*) exec '{PROGRAM}' "$@" ;;
esac
n=1
until mkdir "calls/$kind-$n" 2>/dev/null; do n=$((n + 1)); done
[ ! -e "trouble/$kind-$n" ] || . "./trouble/$kind-$n"
exec '{PROGRAM}' "$@"
"""


class Lab:
    """Sample i is of lineage i % 3, and each lineage has a gene of its own."""

    def __init__(self, folder, count=24):
        rng = random.Random(1)
        genome = bases(rng, 280_000)
        lineages = [mutated(rng, genome, 2000) + bases(rng, 8000) for _ in range(LINEAGES)]
        self.folder, self.store = folder, Store(folder / "my store")
        self.reference = write(folder / "ref.fa", fasta([(b"chr", genome)]))
        self.samples = [write(folder / f"s{i}.fa", fasta([(b"c", mutated(rng, lineages[i % LINEAGES], 40))]))
                        for i in range(count)]
        self.sheet = [sample.name for sample in self.samples]
        self.options, self.environment = [], os.environ
        write(folder / "watcher", WATCHER.encode()).chmod(0o755)
        (folder / "calls").mkdir()
        (folder / "trouble").mkdir()

    def trouble(self, kind, number, shell):
        """For that call, counted over all runs."""
        write(self.folder / "trouble" / f"{kind}-{number}", shell.encode())

    def calls(self):
        return collections.Counter(call.name.split("-")[0] for call in (self.folder / "calls").iterdir())

    def attempt(self, sheet, **settings):
        write(self.folder / "samples.tsv", os.fsencode("\ufeffpath\tname\r\n" + "\r\n".join(sheet) + "\r\n\r\n"))
        settings = {"reference": "ref.fa", "samples": "samples.tsv", "store": "my store", "program": "./watcher",
                    "threads": 1, **settings}
        # With CI set, Snakemake does not sleep for ten seconds between its looks at a cluster.
        return subprocess.run(["snakemake", "-s", WORKFLOW / "Snakefile", *self.options, "--cores", "2", "--keep-going",
                               "--config", *(f"{key}={value}" for key, value in settings.items())], cwd=self.folder,
                              env={**self.environment, "CI": "true"}, capture_output=True, errors="replace",
                              timeout=600)

    def run(self, sheet, **settings):
        """Returns how many calls of each kind it made."""
        before, done = self.calls(), self.attempt(sheet, **settings)
        assert done.returncode == 0, done.stderr[-3000:]
        return self.calls() - before

    def refusal(self, sheet, **settings):
        done = self.attempt(sheet, **settings)
        assert done.returncode == 1, done.stderr[-3000:]
        return done.stdout + done.stderr
