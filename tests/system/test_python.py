"""The Python package, from a wheel that pip has built of a clone."""
import errno
import importlib
import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pysam
import pytest

from genomes import Family, bases, fasta, write
from outside import TOP, commit_a_copy, tool
from program import Store
from spoiling import spoil


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """That of a new virtual environment. The build is a quick one."""
    folder = tmp_path_factory.mktemp("python")
    tool(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder / "venv")
    python, offline = folder / "venv/bin/python", ("--no-index", "--no-build-isolation", "--no-deps", "--no-cache-dir")
    tool(python, "-m", "pip", "wheel", *offline, f"git+{commit_a_copy(folder / 'origin').as_uri()}", cwd=folder,
         env=os.environ | {"CMAKE_BUILD_TYPE": "Debug", "CFLAGS": "-g0"})
    tool(python, "-m", "pip", "install", *offline, *folder.glob("hecate_store-*-py3-none-linux_*.whl"))
    return python


@pytest.fixture(scope="module")
def hs(python):
    sys.path.append(str(next(python.parents[1].glob("lib/*/site-packages"))))
    return importlib.import_module("hecate_store")


@pytest.fixture(scope="module")
def family(hs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    family = Family(folder)
    family.store, family.archive = Store(folder / "store"), folder / "all.hec"
    with hs.open(family.store.path, "w") as store:
        assert store.add_ref(family.reference) == "ref" and list(store) == []
        assert store.put(family.samples) == list(store) == [f"s{i}" for i in range(5)]
        store.export(family.archive, parity=2)
    return family


def test_what_it_writes_is_what_the_program_would(family):
    assert family.store.has(*family.files)
    assert family.archive.read_bytes() == family.store.run("export", "--all", "--parity", 2, "-o", "-")


@pytest.mark.parametrize("source", ["store", "file"])
def test_it_reads_as_pysam_does(hs, family, source):
    rng = random.Random(1)
    with hs.open(family.store.path if source == "store" else family.archive) as store:
        assert len(store) == 5 and store.references == ["ref"] and "ref" in store and "s9" not in store
        for file in family.files:
            ours, theirs, whole = store[file.stem], pysam.FastaFile(str(file)), file.read_bytes()
            assert (ours.references, ours.lengths) == (theirs.references, theirs.lengths)
            assert ours.read() == whole and ours.read(offset=len(whole) - 7, size=99) == whole[-7:]
            assert ours.fetch("plasmid") == theirs.fetch("plasmid") and "plasmid" in ours
            assert ours.fetch(region="chr:1,001-1,100") == theirs.fetch(region="chr:1001-1100")
            for _ in range(300):
                start = rng.randrange(220_000)
                asked = "chr", *rng.choice([(start, start + rng.randrange(3000))] * 9 + [(start, None), (None, start)])
                assert ours.fetch(*asked) == theirs.fetch(*asked)


def test_failures_carry_the_message_of_the_library(hs, family, tmp_path):
    copy = family.store.copy(tmp_path / "copy")
    spoil(copy, 6)
    with hs.open(copy.path) as store:
        sample = store["s0"]
        for kind, words, attempt in [
                (KeyError, "did you mean 's0'", lambda: store["S0"]),
                (KeyError, "no record 'x'", lambda: sample.fetch("x")),
                (ValueError, "no region", lambda: sample.fetch("chr", 5, 4)),
                (ValueError, "zero byte", lambda: store["s0\0"]),
                (hs.DamagedError, "^s4: .*damaged", store["s4"].read),
                (hs.ArgumentError, "reading only", lambda: store.put(family.reference)),
                (hs.NotFoundError, "none.hec", lambda: hs.open(tmp_path / "none.hec")),
                (hs.ExistsError, "force=True", lambda: store.export(family.archive)),
                (hs.DamagedError, "damaged", lambda: store.export(tmp_path / "new.hec")),
                (OSError, "cannot write it", lambda: store.export(tmp_path / "no/new.hec", ["s0"]))]:
            with pytest.raises(kind, match=words) as failure:
                attempt()
            assert isinstance(failure.value, hs.Error)
            assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)
        assert failure.value.errno == errno.ENOENT and os.listdir(tmp_path) == ["copy"]
    with pytest.raises(hs.ArgumentError, match="closed"):
        sample.fetch("chr")


def test_a_bad_file_does_not_stop_the_others_and_a_sample_outlives_its_name(hs, family, tmp_path):
    bad = write(tmp_path / "bad.fa", b"<html><body>404</body></html>")
    with hs.open(tmp_path / "store", "w") as store:
        with pytest.raises(hs.InputError, match="bad.fa"):
            store.put([bad, family.samples[0]], no_reference=True, level="fast")
        old = store["s0"]
        assert store.put(family.samples[1], name="s0", no_reference=True, replace=True) == ["s0"] == list(store)
        assert [old.read(), store["s0"].read()] == [file.read_bytes() for file in family.samples[:2]]
        assert store.put(family.reference, name="caf\udce9", no_reference=True) == ["caf\udce9"]
    assert Store(tmp_path / "store").run("get", b"caf\xe9") == family.reference.read_bytes()


def test_a_pickled_sample_is_not_taken_for_another_after_compact(hs, family, tmp_path):
    copy = family.store.copy(tmp_path / "copy")
    with hs.open(copy.path) as store:
        saved = pickle.dumps((store, store["s2"]))
    copy.run("rm", "s0")
    copy.run("compact")
    store, sample = pickle.loads(saved)
    with store, pytest.raises(hs.NotFoundError, match="no longer has s2"):
        assert all(store[name].fetch("chr") for name in store)
        sample.fetch("chr")


def fetch_start(sample):
    return sample.fetch("chr", 0, 500)


def test_it_works_after_a_fork_and_when_pickled(hs, family):
    with hs.open(family.store.path) as store:
        samples = [store[name] for name in store]
        expected = [fetch_start(pysam.FastaFile(str(file))) for file in family.samples]
        assert list(map(fetch_start, samples)) == expected
        child = multiprocessing.get_context("fork").Process(
            target=lambda: sys.exit(list(map(fetch_start, samples)) != expected or store.close()))
        child.start()
        child.join()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(fetch_start, samples) == expected
        with pickle.loads(pickle.dumps(store)) as copy:
            assert fetch_start(copy["s2"]) == expected[2]
        assert child.exitcode == 0 and list(map(fetch_start, samples)) == expected


def test_threads_share_more_samples_than_stay_open(hs, tmp_path):
    rng = random.Random(2)
    records = {f"r{i}": bases(rng, 80) for i in range(400)}
    with hs.open(tmp_path / "store", "w") as store, ThreadPoolExecutor(4) as pool:
        store.put(write(tmp_path / "a.fa", fasta((name.encode(), text) for name, text in records.items())),
                  split_records=True, no_reference=True)
        names = rng.choices(list(records), k=3000)
        assert list(pool.map(lambda name: store[name].fetch(name).encode(), names)) == [records[name] for name in names]


def test_python_runs_during_a_put_and_ctrl_c_ends_that(hs, tmp_path):
    def feed():
        """Only if the GIL is free can this thread fill the pipe that the library reads."""
        with open(tmp_path / "pipe.fa", "wb", buffering=0) as pipe:
            pipe.write(b">a\n" + b"ACGT" * 100_000)
            signal.pthread_kill(threading.get_ident(), signal.SIGINT)
            with pytest.raises(BrokenPipeError):
                for _ in range(500):
                    pipe.write(b"ACGT" * 100_000)

    os.mkfifo(tmp_path / "pipe.fa")
    with hs.open(tmp_path / "store", "w") as store, ThreadPoolExecutor(1) as pool:
        fed = pool.submit(feed)
        with pytest.raises(KeyboardInterrupt):
            store.put(tmp_path / "pipe.fa", no_reference=True)
        fed.result()
        assert list(store) == []


def test_the_example_runs_outside_the_checkout(python, family, tmp_path):
    printed = tool(python, TOP / "examples/gc_content.py", family.archive, "plasmid:1-1000", cwd=tmp_path)
    plasmid = family.records[1][1][:1000]
    assert printed == "".join(f"s{i}\t{(plasmid.count(b'G') + plasmid.count(b'C')) / 1000:.3f}\n" for i in range(5))
    assert next(python.parents[1].rglob("hecate_store/py.typed")).exists()
