"""A failure or a kill at every call that can have one, and the order in which things reach the disk."""
import itertools
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from genomes import bases, fasta, mutated, write
from program import PROGRAM, SANITIZED, Store

needs_preloading = pytest.mark.skipif(SANITIZED, reason="the sanitizers replace the same functions")


def injecting(fault, log):
    return {"LD_PRELOAD": str(Path(PROGRAM).parent / "tests" / "libfaults.so"), "FAULT": fault, "FAULT_LOG": str(log)}


class Scene:
    """A small store with a removed sample, and commands that change it."""

    def __init__(self, folder):
        rng = random.Random(1)
        genome = bases(rng, 20_000)
        self.files = {name: write(folder / f"{name}.fa", fasta([(b"chr", mutated(rng, genome, 40) + bases(rng, 500))]))
                      for name in ("ref", "gone", "kept", "new")}
        self.store, other = Store(folder / "store"), Store(folder / "other")
        for store, names in (self.store, ("gone", "kept")), (other, ("new",)):
            store.run("add-ref", self.files["ref"])
            store.run("put", *(self.files[name] for name in names))
        self.store.run("rm", "gone")
        other.run("export", "--all", "-o", folder / "new.hec")
        ref, kept, new = (self.files[name].read_bytes() for name in ("ref", "kept", "new"))
        self.before = {"ref": ref, "kept": kept}
        self.changes = {"put": (("put", self.files["new"]), self.before | {"new": new}),
                        "add-ref": (("add-ref", self.files["new"]), self.before | {"new": new}),
                        "replace": (("put", self.files["new"], "--name", "kept", "--replace"),
                                    {"ref": ref, "kept": new}),
                        "import": (("import", folder / "new.hec"), self.before | {"new": new}),
                        "rm": (("rm", "kept"), {"ref": ref}),
                        "mv": (("mv", "kept", "moved"), {"ref": ref, "moved": kept}),
                        "compact": (("compact",), self.before),
                        "repack": (("compact", "--repack"), self.before)}


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    return Scene(tmp_path_factory.mktemp("scene"))


def contents(store):
    return {name: store.run("get", name) for name in store.names()}


def each_fault(kind, words, store_for, log, step=1):
    """Runs the command with the first call failing, then the second, until there is none left to fail."""
    for number in itertools.count(1, step):
        store = store_for()
        done = store.attempt(*words, "-t", "1", env=injecting(f"{kind}:{number}", log))
        if "fault" not in log.read_text().split():
            assert number > 1 and done.returncode == 0
            return
        assert done.returncode == -signal.SIGKILL if kind == "kill" else done.returncode in (0, 1), (number, done)
        assert done.returncode != 1 or done.stderr
        yield store, done


def fresh_copies(original, path):
    def make():
        shutil.rmtree(path, ignore_errors=True)
        return original.copy(path) if original else Store(path)
    return make


@needs_preloading
@pytest.mark.parametrize("kind", ["io", "kill", "memory"])
@pytest.mark.parametrize("change", ["put", "add-ref", "replace", "import", "rm", "mv", "compact", "repack"])
def test_a_change_is_made_whole_or_not_at_all(scene, tmp_path, kind, change):
    words, after = scene.changes[change]
    step = 1 if kind != "memory" or change in ("rm", "mv") else 3
    for store, done in each_fault(kind, words, fresh_copies(scene.store, tmp_path / "store"), tmp_path / "log", step):
        found = contents(store)
        assert found == after or (found == scene.before and done.returncode != 0)
        if found != after or words[0] == "compact":
            store.run(*words)
        store.run("compact", "--drop-cache")
        assert contents(store) == after
        assert {file.name for file in store.path.iterdir()} == {"data.mdb", "lock.mdb", "writer.lock"}


@needs_preloading
@pytest.mark.parametrize("kind", ["io", "kill"])
def test_a_store_whose_making_was_cut_short_can_be_made_again(scene, tmp_path, kind):
    words = "add-ref", scene.files["ref"]
    for store, _ in each_fault(kind, words, fresh_copies(None, tmp_path / "store"), tmp_path / "log"):
        store.run(*words)
        assert store.has(scene.files["ref"])


@needs_preloading
@pytest.mark.parametrize("kind", ["io", "memory"])
@pytest.mark.parametrize("words", [("get", "kept"), ("get", "kept", "chr:5-500"), ("export", "kept")])
def test_an_output_file_appears_whole_or_not_at_all(scene, tmp_path, kind, words):
    wanted, folder = scene.store.run(*words, "-o", "-"), tmp_path / "out"
    folder.mkdir()
    for _, done in each_fault(kind, (*words, "-o", folder / "file"), lambda: scene.store, tmp_path / "log", 2):
        assert [file.read_bytes() for file in folder.iterdir()] == ([] if done.returncode else [wanted])
        (folder / "file").unlink(missing_ok=True)


def steps(store, words, log):
    """What reached the disk outside the cache, as 'call name', without repeats."""
    store.run(*words, env=injecting("", log))
    lines = [line.split(" ", 1) for line in log.read_text().splitlines() if "/cache" not in line and "lock" not in line]
    named = [f"{call} {'staged' if 'compacting/' in path else Path(path).resolve().name}" for call, path in lines]
    return [step for step, _ in itertools.groupby(named)]


def in_order(steps, *wanted):
    rest = iter(steps)
    return all(step in rest for step in wanted)


@needs_preloading
def test_data_is_synced_before_what_points_to_it_and_folders_after(scene, tmp_path):
    store, log = Store(tmp_path / "lab" / "store"), tmp_path / "log"
    commit = ["write data.mdb", "sync data.mdb", "syncwrite data.mdb"]
    assert in_order(steps(store, ("add-ref", scene.files["ref"]), log), "mkdir lab", f"sync {tmp_path.name}",
                    "mkdir store", "sync lab", *commit, "sync store")
    assert steps(store, ("put", scene.files["kept"]), log) == commit * 2
    assert steps(store, ("compact",), log)[-5:] == [
        "write staged", "sync staged", "syncwrite staged", "rename data.mdb", "sync store"]
    written = [step.split()[0] for step in steps(store, ("get", "kept", "-o", tmp_path / "out.fa"), log)]
    assert written == ["write", "sync", "rename", "sync"]


def test_an_interrupt_leaves_no_partial_output(tmp_path):
    with subprocess.Popen([PROGRAM, "compress", "-", "-o", tmp_path / "out.hec"], stdin=subprocess.PIPE,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        while not any(tmp_path.iterdir()):
            assert child.poll() is None
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert child.wait() == -signal.SIGINT
    assert list(tmp_path.iterdir()) == []
