"""stress.py KILLS COPIES: random kills of writing commands, and damaged copies of a store and of a .hec file.

The long form of test_crashes.py and test_damage.py. It stops at the first loss, crash or wrong byte.
"""
import collections
import random
import sys
import tempfile
import time
from pathlib import Path

from genomes import Family, write
from program import Store, attempt
from test_crashes import Scene, contents, fresh_copies
from test_damage import damages, right_or_refused


def kills(folder, count, rng):
    scene, outcomes = Scene(folder), collections.Counter()
    copy, seconds = fresh_copies(scene.store, folder / "copy"), {}
    for change, (words, _) in scene.changes.items():
        store, start = copy(), time.monotonic()
        store.run(*words)
        seconds[change] = time.monotonic() - start
    while outcomes["killed"] < count:
        change, store = rng.choice(list(seconds)), copy()
        words, after = scene.changes[change]
        with store.start(*words, "-q") as child:
            time.sleep(rng.uniform(0.2, 1.2) * seconds[change])
            child.kill()
        found = contents(store)
        assert found == after or (found == scene.before and child.returncode < 0)
        store.run("compact", "-q")
        outcomes["killed" if child.returncode else "finished first"] += 1
        outcomes["killed after its commit"] += child.returncode < 0 and found != scene.before
    return outcomes


def copies(folder, count, rng):
    family, filled, outcomes = Family(folder), Store(folder / "filled"), collections.Counter()
    filled.run("add-ref", family.reference)
    filled.run("put", *family.samples)
    archive = write(folder / "all.hec", filled.run("export", "--all", "-o", "-"))
    questions = [(words, filled.run(*words))
                 for words in (("get", "s4"), ("get", "ref"), ("get", "s1", "chr:9-99,999"))]
    cached, copy = [file for file in filled.files() if "cache" in file.parts], fresh_copies(filled, folder / "damaged")
    share = count // 400
    for file in [filled.path / "data.mdb"] * 2 * share + [archive] * share + rng.choices(cached, k=share):
        for changed in damages(file.read_bytes(), rng, 100):
            words, wanted = rng.choice(questions)
            if file == archive:
                done = attempt(*words, "--file", write(folder / "damaged.hec", changed))
            else:
                store = copy()
                write(store.path / file.relative_to(filled.path), changed)
                if file not in cached:
                    assert store.attempt("put", family.samples[0], "--name", "again").returncode in (0, 1)
                done = store.attempt(*words)
            right = right_or_refused(done, wanted)
            assert right or file not in cached
            outcomes["cache" if file in cached else file.name, "right" if right else "refused"] += 1
    return outcomes


if __name__ == "__main__":
    for trial, count in zip((kills, copies), sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            print(dict(trial(Path(scratch), int(count), random.Random(1))), flush=True)
