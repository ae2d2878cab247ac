"""nodes.py SAMPLES: writers that cannot see each other's locks put samples into one store, and are killed at random.

The long form of a test in test_cluster.py. Each node is the program under places.c, and where bindfs can be mounted it
is tried again with a mount for each node, which then has its own page cache and its own locks.
"""
import collections
import contextlib
import random
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from genomes import bases, fasta, mutated, write
from program import PROGRAM, Store

SYSTEMS = {"NFS": "6969", "Lustre": "0BD00BD0", "GPFS": "47504653", "BeeGFS": "19830326", "CephFS": "00C36400",
           "unknown": "12345678"}


def place(**settings):
    """The environment for places.c."""
    return {"LD_PRELOAD": str(Path(PROGRAM).parent / "tests" / "libplaces.so"),
            **{f"PLACE_{name.upper()}": str(value) for name, value in settings.items()}}


def node(host, system="GPFS"):
    """One whose locks no other sees."""
    return place(system=SYSTEMS[system], host=host, flock=0, fcntl=0)


@contextlib.contextmanager
def mounts(folder, count):
    """So many views of the folder, or none if they cannot be had here."""
    views = []
    try:
        for view in (folder.with_name(f"{folder.name}-view-{i}") for i in range(count) if shutil.which("bindfs")):
            view.mkdir()
            if subprocess.run(["bindfs", "--no-allow-other", folder, view], capture_output=True).returncode == 0:
                views.append(view)
        yield views if len(views) == count else []
    finally:
        for view in views:
            subprocess.run([shutil.which("fusermount3") or "fusermount", "-uz", view], check=True)


def race(folder, store, nodes, count):
    """Each of `nodes`, a store and an environment, puts its share of the samples, and reads between puts.

    A put that was killed is run again. Returns what happened how often, and fails if anything reported is lost.
    """
    rng, counts = random.Random(1), [collections.Counter() for _ in nodes]
    genome = bases(rng, 50_000)
    files = [write(folder / f"n{i}.fa", fasta([(b"chr", mutated(rng, genome, 50) + bases(rng, 6000))]))
             for i in range(count)]
    nodes[0][0].run("add-ref", write(folder / "genome.fa", fasta([(b"chr", genome)])), env=nodes[0][1])

    def work(number):
        (view, env), chance, seen, seconds = nodes[number], random.Random(number), counts[number], 0.02
        for file in files[number::len(nodes)]:
            while True:
                start, doomed = time.monotonic(), chance.random() < 0.4
                with view.start("put", file, env=env, stderr=subprocess.PIPE) as child:
                    if doomed:
                        time.sleep(chance.uniform(0, seconds))
                        child.kill()
                    said = child.communicate()[1]
                seen["waited"] += b"waiting for another writer" in said
                if child.returncode == 0:
                    break
                assert child.returncode < 0, said
                seen["killed"] += 1
                seen["killed with the lock"] += any(store.path.glob(f"cluster.lock/*_{child.pid}_*"))
            if not doomed and b"waiting" not in said:
                seconds = time.monotonic() - start
            seen["reported stored"] += 1
            assert view.run("get", file.stem, env=env) == file.read_bytes()

    with ThreadPoolExecutor(len(nodes)) as pool:
        list(pool.map(work, range(len(nodes))))
    outcomes = sum(counts, collections.Counter())
    store.drop_cache()
    store.run("verify")
    outcomes["came back"] = sum(store.has(file) for file in files)
    assert outcomes["came back"] == outcomes["reported stored"] == count
    return outcomes


def simulated(folder, count):
    store, blind = Store(folder / "store"), place(system=SYSTEMS["GPFS"], flock=0, fcntl=0)
    return race(folder, store, [(store, blind), (store, blind)], count)


def two_hosts(folder, count):
    """Neither can prove the other dead, so a lock that is left waits for its own host's next put."""
    store = Store(folder / "store")
    return race(folder, store, [(store, node("n1")), (store, node("n2"))], count)


def mounted(folder, count):
    """None if there are no mounts to be had."""
    (folder / "disk").mkdir()
    with mounts(folder / "disk", 2) as views:
        nodes = [(Store(view / "store"), {}) for view in views]
        return race(folder, Store(folder / "disk" / "store"), nodes, count) if nodes else None


if __name__ == "__main__":
    for trial in simulated, two_hosts, mounted:
        with tempfile.TemporaryDirectory() as scratch:
            print(trial.__name__, dict(trial(Path(scratch), int(sys.argv[1])) or {"needs": "bindfs"}), flush=True)
