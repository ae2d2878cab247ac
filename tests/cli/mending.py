"""mending.py FILES STORES: so many damaged copies of files with parity, and of a store that has an older backup.

The long form of test_parity.py and test_repair.py. It stops at the first wrong byte, signal or false success.
"""
import collections
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

from genomes import bases, fasta, mutated, write
from program import Store, attempt, run

PAGE = 4096


def flipped(content, rng, count):
    out = bytearray(content)
    for at in rng.sample(range(len(out)), count):
        out[at] ^= 1 << rng.randrange(8)
    return out


def lost(content, rng, size, *starts):
    out = bytearray(content)
    for start in starts or [rng.randrange(len(out) - size + 1)]:
        size = len(out[start:start + size])
        out[start:start + size] = rng.choice([bytes, rng.randbytes])(size)
    return out


class Guarded:
    """A file with parity, and what `info` says that it survives."""

    def __init__(self, folder, size, percent):
        rng = random.Random(size)
        self.text = fasta([(b"x", b"".join(bases(rng, size) for _ in range(4)))], 4 * size)
        self.content = run("compress", "-", "--name", "x", "--codec", "nuc=raw", "--parity", percent, input=self.text)
        self.path = write(folder / f"{size}-{percent}.hec", self.content)
        self.info = json.loads(run("info", "--file", self.path, "--json"))

    def within(self, rng):
        size, burst, places = len(self.content), self.info["survives_burst"], self.info["survives_places"]
        length, kind = rng.choice([burst, rng.randint(1, burst)]), rng.randrange(6 if places else 4)
        if kind < 3:
            return lost(self.content, rng, length, *[[], [0], [size - length - rng.randrange(min(burst, 9000))]][kind])
        if kind == 3:
            return self.content[:-length]
        if kind == 4:
            return flipped(self.content, rng, places)
        return lost(self.content, rng, PAGE, *(rng.choice([0, size - PAGE, *rng.sample(range(size - PAGE), 4)])
                                               for _ in range(places)))

    def beyond(self, rng):
        length = min(len(self.content) - 1, int(self.info["survives_burst"] * rng.uniform(1, 4)) + rng.randrange(9000))
        return rng.choice([lambda: lost(self.content, rng, length), lambda: self.content[:-length],
                           lambda: flipped(self.content, rng, rng.choice([20, 100, 1000]))])()

    def is_mended(self, damaged):
        """Whatever comes of it, no byte is wrong, and `verify` has foretold it."""
        write(self.path, damaged)
        read, checked = attempt("get", "--file", self.path, "x"), attempt("verify", "--file", self.path)
        repaired = attempt("repair", "--file", self.path)
        assert {read.returncode, checked.returncode, repaired.returncode} <= {0, 1}
        assert self.text.startswith(read.stdout) and (read.returncode or read.stdout == self.text)
        assert self.path.read_bytes() == (damaged if repaired.returncode else self.content)
        assert checked.returncode == (damaged != self.content)
        assert repaired.returncode or not read.returncode
        assert damaged == self.content or (b"will succeed" in checked.stderr) == (not repaired.returncode)
        for saved in self.path.parent.glob("*.saved*.hec"):
            assert run("get", "--file", saved, "x") == self.text
            saved.unlink()
        return not repaired.returncode


def files(folder, count, rng, kinds=((3000, 2), (200_000, 10), (1_000_000, 2), (3_000_000, 2), (5_000_000, 1))):
    guarded, outcomes = [Guarded(folder, *kind) for kind in kinds], collections.Counter()
    for turn in range(count):
        one, is_within = rng.choice(guarded), turn % 3 > 0
        mended = one.is_mended((one.within if is_within else one.beyond)(rng))
        assert mended or not is_within, (turn, one.path.name)
        outcomes["within" if is_within else "beyond", "mended" if mended else "refused"] += 1
    return outcomes


class History:
    """A store that has gone on since its backup: with puts, a removal, a replacement and a renaming."""

    def __init__(self, folder, count=40):
        rng = random.Random(1)
        genome = bases(rng, 300_000)
        ancestor = mutated(rng, genome, 1000)
        texts = [fasta([(b"c", mutated(rng, ancestor, 200) + bases(rng, rng.choice([50, 20_000])))])
                 for _ in range(count + 1)]
        paths = [write(folder / f"s{at}.fa", text) for at, text in enumerate(texts)]
        self.store, self.backup, self.folder = Store(folder / "history"), folder / "backup.hec", folder
        self.store.run("add-ref", write(folder / "ref.fa", fasta([(b"r", genome)])))
        self.store.run("put", *paths[:count - 8])
        self.store.run("export", "--all", "-o", self.backup)
        self.backed_up = {"ref": (folder / "ref.fa").read_bytes()} | {f"s{at}": texts[at] for at in range(count - 8)}
        self.store.run("put", *paths[count - 8:count])
        self.store.run("rm", "s2")
        self.store.run("put", paths[count], "--name", "s3", "--replace")
        self.store.run("mv", "s4", "moved")
        self.store.drop_cache()
        self.wanted = {name: self.store.run("get", name) for name in self.store.names()}
        self.content = (self.store.path / "data.mdb").read_bytes()

    def damaged(self, content):
        shutil.rmtree(self.folder / "damaged", ignore_errors=True)
        store = self.store.copy(self.folder / "damaged")
        write(store.path / "data.mdb", content)
        return store

    def pages(self, kind):
        return [at for at in range(0, len(self.content), PAGE) if self.content[at + 10:at + 12] == bytes([kind, 0])]

    def any_damage(self, rng):
        content, size = self.content, len(self.content)
        return rng.choice([lambda: flipped(content, rng, rng.choice([1, 5, 50])),
                           lambda: lost(content, rng, rng.choice([PAGE, 2 * PAGE]), rng.choice([0, PAGE])),
                           lambda: lost(content, rng, PAGE, *rng.sample(range(0, size, PAGE), rng.randint(1, 5))),
                           lambda: lost(content, rng, PAGE, rng.choice(self.pages(1) + self.pages(2))),
                           lambda: lost(content, rng, rng.randrange(size // 8)),
                           lambda: content[:rng.randrange(size)]])()

    def outcome(self, content):
        store = self.damaged(content)
        done = store.attempt("repair", "--from", self.backup)
        said = done.stderr.decode()
        assert done.returncode in (0, 1), said
        store.run("get", "--all", "-d", store.path / "out")
        found = {file.stem: file.read_bytes() for file in (store.path / "out").iterdir()}
        found["ref"] = store.run("get", "ref")
        if not done.returncode:
            assert found == self.wanted and store.names() == list(self.wanted), said
            return "sound" if "is sound" in said else "mended"
        assert (store.path / "data.mdb.damaged").read_bytes() == content
        assert all(text in (self.wanted.get(name), self.backed_up.get(name)) for name, text in found.items()), said
        assert set(self.wanted.values()) & set(self.backed_up.values()) <= set(found.values()), said
        if "may be lost" in said:
            return "in doubt"
        assert found.items() <= self.wanted.items(), said
        assert len(self.wanted) - len(found) <= said.count(": is lost"), said
        return "later samples lost, and said"


def stores(folder, count, rng):
    history = History(folder)
    return collections.Counter(history.outcome(history.any_damage(rng)) for _ in range(count))


if __name__ == "__main__":
    for trial, number in zip((files, stores), sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            print(dict(trial(Path(scratch), int(number), random.Random(1))), flush=True)
