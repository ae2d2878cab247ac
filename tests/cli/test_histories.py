"""Random runs of commands, against a dictionary of what the store should hold."""
import random

import pytest

from cohorts import LARGE, SMALL, Cohort, exported
from genomes import write
from program import Store
from spoiling import spoil
from test_round_trips import SEEDS


class History:
    def __init__(self, folder, seed, size):
        self.folder, self.rng, self.cohort = folder, random.Random(seed), Cohort(folder, seed, size, 60)
        self.store, self.files = Store(folder / "store"), {}
        self.store.run("add-ref", self.cohort.reference)

    def some(self, most):
        return self.rng.sample(sorted(self.files), min(self.rng.randint(1, most), len(self.files)))

    def new(self, most):
        absent = [file for file in self.cohort.samples if file.stem not in self.files]
        files = self.rng.sample(absent, min(self.rng.randint(1, most), len(absent)))
        self.files |= {file.stem: file for file in files}
        return files

    def put(self):
        if files := self.new(16):
            self.store.run("put", *files, "--level", self.rng.choice(["default", "fast"]))

    def replace(self):
        for name in self.some(2):
            self.files[name] = self.rng.choice(self.cohort.samples)
            self.store.run("put", self.files[name], "--name", name, "--replace")

    def remove(self):
        for name in self.some(4):
            self.store.run("rm", name)
            del self.files[name]

    def compact(self):
        self.store.run("compact")

    def drop_cache(self):
        self.store.drop_cache()

    def grow_elsewhere(self):
        """A copy takes new samples, and so does the store. Then all or some of the copy's come back."""
        other = Store(self.folder / f"other{self.rng.random()}")
        other.run("import", "-", input=exported(self.store))
        if files := self.new(8):
            other.run("put", *files)
        self.put()
        names = self.rng.choice([["--all"], ["s-ref", *(file.stem for file in files), *other.names()[:9]]])
        self.store.run("import", "-", input=other.run("export", *names, "-o", "-"))

    def suffer_and_mend(self):
        backup = write(self.folder / "backup.hec", exported(self.store))
        self.compact()
        self.put()
        saved = [entry["name"] for entry in self.store.json("ls", "--file", backup)]
        spoil(self.store, self.rng.randint(1, len(saved)))
        self.store.run("import", backup)


@pytest.mark.parametrize("size", [SMALL, LARGE])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_store_holds_what_it_was_given(tmp_path, seed, size):
    history = History(tmp_path, seed, size)
    steps = [history.put, history.replace, history.remove, history.compact, history.drop_cache, history.grow_elsewhere,
             history.suffer_and_mend]
    for step in [history.put, *history.rng.choices(steps, k=12)]:
        step()
        names = history.store.names()[1:]
        assert sorted(names) == sorted(history.files), step
        assert history.store.run("get", "--all") == b"".join(history.files[name].read_bytes() for name in names), step
    history.store.run("verify")
