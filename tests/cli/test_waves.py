"""Samples are stored side by side. What is stored depends on neither the threads nor the cache."""
import gzip
import random

import pytest

from cohorts import LARGE, SMALL, Cohort, exported, joined
from genomes import fasta, write
from program import Store
from test_crashes import each_fault, fresh_copies, needs_preloading


@pytest.fixture(scope="module")
def cohorts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohorts")
    return [Cohort(folder, 1, SMALL, 70, "small"), Cohort(folder, 2, LARGE, 24, "large")]


def mixed(cohorts):
    small, large = (cohort.samples for cohort in cohorts)
    return [file for i in range(24) for file in (*small[3 * i:3 * i + 3], large[i])]


def with_references(path, cohorts):
    store = Store(path)
    for cohort in cohorts:
        store.run("add-ref", cohort.reference)
    return store


def leave(store, rng):
    assert (store.path / "cache" / "family-1" / "state").exists()


def delete(store, rng):
    store.drop_cache()


def delete_a_file(store, rng):
    rng.choice([file for file in store.files() if "family" in file.parent.name]).unlink()


def damage(store, rng):
    for file in (file for file in store.files() if "cache" in file.parts and rng.random() < 0.4):
        content = bytearray(file.read_bytes())
        content[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        write(file, content)


def filled_by(puts, path, cohorts, threads, meddle, seed=0):
    store, rng = with_references(path, cohorts), random.Random(seed)
    for words in puts:
        store.run("put", "-t", threads, *words)
        meddle(store, rng)
    return store


@pytest.mark.parametrize("as_records", [False, True])
def test_threads_and_the_cache_change_no_stored_byte(cohorts, tmp_path, as_records):
    files = mixed(cohorts)
    puts = [files[:20], files[20:21], files[21:50], files[50:52], files[52:]]
    if as_records:
        puts = [["--split-records", write(tmp_path / f"part{i}.fa", fasta(
            (file.stem.encode(), b"".join(sequence for _, sequence in cohorts["large" in file.stem].records[file.stem]))
            for file in part))] for i, part in enumerate(puts)]
    first = filled_by(puts, tmp_path / "first", cohorts, 1, leave)
    assert first.run("get", "--all") == joined([words[1] for words in puts] if as_records else files)
    assert all(entry["reference"][:5] == entry["name"][:5] for entry in first.json("ls")[2:])
    trials = [(2, leave), (7, delete), (3, delete_a_file), (4, damage), (1, damage), (2, damage)]
    for i, (threads, meddle) in enumerate(trials):
        assert exported(filled_by(puts, tmp_path / str(i), cohorts, threads, meddle, i)) == exported(first), i


def test_threads_and_the_cache_change_no_byte_of_what_is_coded_again(cohorts, tmp_path):
    original, results = filled_by([mixed(cohorts)], tmp_path / "original", cohorts, 2, leave), set()
    original.run("rm", "small1", "large0")
    for i, (threads, meddle) in enumerate([(1, leave), (5, delete), (2, damage)]):
        store = original.copy(tmp_path / str(i))
        meddle(store, random.Random(i))
        results.add(store.run("export", "--all", "-t", threads, "-o", "-"))
        store.run("compact", "-t", threads)
        results.add(exported(store))
    assert len(results) == 1


def test_repack_wins_back_what_shards_cost_and_keeps_the_order(cohorts, tmp_path):
    files, merged, results = mixed(cohorts), Store(tmp_path / "merged"), set()
    for i in range(4):
        shard = filled_by([files[i::4]], tmp_path / f"shard{i}", cohorts[::-1], 2, lambda store, rng: None)
        merged.run("import", write(tmp_path / f"{i}.hec", exported(shard)))
    merged.run("put", "--no-ref", "--name", "alone", files[0])
    merged.run("rm", "small1")
    names, content = merged.names(), merged.run("get", "--all")
    for i, (threads, meddle) in enumerate([(1, lambda store, rng: None), (5, delete), (2, damage)]):
        store = merged.copy(tmp_path / str(i))
        meddle(store, random.Random(i))
        store.run("compact", "--repack", "-t", threads)
        assert store.names() == names and store.run("get", "--all") == content
        assert store.json("info")["removed_size"] == 0
        results.add(exported(store))
    assert len(results) == 1 and len(results.pop()) < len(exported(merged))
    store.run("put", "--name", "later", files[3])
    assert store.json("info", "later")["stored_size"] < 200
    store.run("verify")


def test_a_bad_input_in_a_wave_takes_no_other_with_it(cohorts, tmp_path):
    files, results = mixed(cohorts), set()
    bad = [write(tmp_path / "cut.fa.gz", gzip.compress(files[60].read_bytes())[:-50]), tmp_path / "absent.fa",
           write(tmp_path / "page.fa", b"<html>\n"), write(tmp_path / files[70].name, b">other\nACGT\n")]
    inputs = [*files[:58], bad[0], *files[58:63], *bad[1:3], *files[63:72], bad[3], files[71], *files[72:]]
    for threads in 1, 4:
        store = with_references(tmp_path / str(threads), cohorts)
        message = store.refusal("put", "-t", threads, *inputs)
        assert "4 failures" in message and all(f"{file}: " in message for file in bad)
        assert store.names()[2:] == [file.stem for file in files]
        assert store.run("get", "--all") == joined(files)
        results.add(exported(store))
    assert len(results) == 1


def test_records_are_taken_back_from_their_waves_and_their_names_are_free_again(cohorts, tmp_path):
    small = cohorts[0]
    store = with_references(tmp_path / "store", [small])
    store.run("put", *small.samples[:40])
    packed = gzip.compress(fasta((b"r%d" % i, small.genomes[i % 70]) for i in range(500)), 1)
    corrupt = write(tmp_path / "all.fa.gz", packed[:-8] + bytes(4) + packed[-4:])
    good = write(tmp_path / "good.fa", fasta((b"r%d" % i, small.genomes[i + 40]) for i in range(20)))
    assert "checksum" in store.refusal("put", "--split-records", corrupt, good)
    assert store.run("get", "--all") == joined([*small.samples[:40], good])
    store.run("compact", "--drop-cache")
    assert store.run("get", "--all") == joined([*small.samples[:40], good])


@needs_preloading
@pytest.mark.parametrize("which, kind, step", [(0, "kill", 2), (0, "io", 2), (0, "memory", 23), (1, "memory", 211)])
def test_a_wave_that_is_cut_short_keeps_its_order_and_can_be_run_again(cohorts, tmp_path, which, kind, step):
    files, original = cohorts[which].samples[:24], with_references(tmp_path / "original", cohorts[which:which + 1])
    original.run("put", *files[:20])
    words, copies = ["put", *files[20:]], fresh_copies(original, tmp_path / "store")
    for store, done in each_fault(kind, words, copies, tmp_path / "log", step):
        count = len(store.names()) - 1
        assert store.run("get", "--all") == joined(files[:count]) and count >= (20 if done.returncode else 24)
        store.run(*words)
        assert store.run("get", "--all") == joined(files)
