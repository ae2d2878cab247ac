"""What a sample leans on: it is listed, it is bounded, and damage and removal reach just that far."""
import random
import re

import lmdb
import pytest

from cohorts import LARGE, SMALL, Cohort, exported, joined, leans
from genomes import bases, fasta, mutated, other_strand, write
from program import Store
from spoiling import spoil


class Clans:
    """Three clans that share nothing but the reference, stored in turns. Each sample has a gene of its own."""

    def __init__(self, folder, size):
        rng = random.Random(size)
        genome = bases(rng, size)
        clans = [mutated(rng, genome, size // 100) for _ in range(3)]
        clans = [clan[:3000] + bases(rng, 1500) + clan[3000:] for clan in clans]
        self.store, self.samples, self.genes = Store(folder / "store"), [], {}
        for i in range(36):
            clans[i % 3] = mutated(rng, clans[i % 3], 10)
            gene = self.genes[f"s{i}"] = bases(rng, 400)
            records = [(b"secret-%d-header" % i, clans[i % 3]), (b"plasmid", gene)]
            self.samples.append(write(folder / f"s{i}.fa", fasta(records)))
        self.store.run("add-ref", write(folder / "ref.fa", fasta([(b"chr", genome)])))
        self.store.run("put", *self.samples)
        self.leans = {file.stem: leans(self.store, file.stem) for file in self.samples}

    def heirs(self, name):
        return {heir for heir in self.leans if name in self.leans[heir]}

    def is_in(self, name, content):
        """Its header, or its gene: plain, or packed in any phase."""
        traces = [b"secret-%s-header" % name[1:].encode()]
        for strand in self.genes[name], other_strand(self.genes[name]):
            codes = strand.translate(bytes.maketrans(b"ACGT", bytes(range(4))))
            traces += [strand[100:130]] + [bytes(sum(code << 2 * i for i, code in enumerate(codes[at:at + 4]))
                                                 for at in range(start, start + 64, 4)) for start in range(100, 104)]
        return any(trace in content for trace in traces)


@pytest.fixture(scope="module", params=[SMALL, LARGE])
def clans(request, tmp_path_factory):
    return Clans(tmp_path_factory.mktemp("clans"), request.param)


def test_info_lists_earlier_samples_and_a_relative_among_them(clans):
    names = list(clans.leans)
    assert clans.leans["s0"] == {} == leans(clans.store, "ref")
    for i, (name, found) in enumerate(clans.leans.items()):
        assert list(found) == [earlier for earlier in names[:i] if earlier in found]
        donors = [other for other, lean in found.items() if lean["for"] == "donor"]
        assert i < 3 or any(found[donor]["direct"] and int(donor[1:]) % 3 == i % 3 for donor in donors)
        assert all(clans.leans[donor].keys() <= found.keys() for donor in donors)
    table = clans.store.run("info", "s35").decode().partition("leans on\n")[2]
    assert [re.split("  +", line) for line in table.splitlines()] == [
        [lean["for"], "directly" if lean["direct"] else "at a remove", name]
        for name, lean in clans.leans["s35"].items()]


def test_a_file_lists_the_same_and_a_removed_sample_is_marked(clans, tmp_path):
    archive = write(tmp_path / "all.hec", exported(clans.store))
    assert clans.store.json("info", "s35", "--file", archive)["leans"] == list(clans.leans["s35"].values())
    store, first = clans.store.copy(tmp_path / "store"), next(iter(clans.leans["s35"]))
    store.run("rm", first)
    assert [name for name, lean in leans(store, "s35").items() if lean["removed"]] == [first]


@pytest.mark.parametrize("size, count, most", [(3_000, 700, 100), (LARGE, 300, 150)])
def test_leans_stay_bounded_in_a_cohort_that_drifts(store, tmp_path, size, count, most):
    rng = random.Random(1)
    genome, records = bases(rng, size), []
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))
    for i in range(count):
        genome = mutated(rng, genome, 2 + size // 20_000)
        records.append(b">d%d\n%s\n" % (i, genome))
    store.run("put", "--split-records", "-", input=b"".join(records))
    counts = [len(leans(store, f"d{i}")) for i in range(count - 1, 0, -7)]
    assert 0 < min(counts) and max(counts) <= most
    assert store.run("get", f"d{count - 1}") == records[-1]


def test_many_small_gains_are_gathered_into_one_part(store, tmp_path):
    rng = random.Random(2)
    genome, records = bases(rng, LARGE), []
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))
    for i in range(300):
        at = rng.randrange(len(genome))
        genome = genome[:at] + bases(rng, 300) + genome[at:]
        records.append(b">d%d\n%s\n" % (i, genome))
    store.run("put", "--split-records", "-", input=b"".join(records))
    assert max(len(leans(store, f"d{i}")) for i in range(299, 0, -11)) < 200
    assert store.run("get", "d299") == records[-1]


@pytest.mark.parametrize("name", ["s0", "s4", "s17", "s29", "s35"])
def test_verify_names_exactly_those_that_lean_on_a_damaged_sample(clans, tmp_path, name):
    store = clans.store.copy(tmp_path / "store")
    spoil(store, int(name[1:]) + 2)
    failures = dict(re.findall(r"^hecate-store: (s\d+): (.*)", store.refusal("verify"), re.M))
    assert failures.keys() == clans.heirs(name) | {name}
    assert all(failures[heir].startswith(f"it leans on {name}:") for heir in clans.heirs(name))
    assert all(name in leans(store, heir) for heir in clans.heirs(name))
    assert store.has(*(file for file in clans.samples if file.stem not in failures))


def test_a_new_sample_does_not_lean_on_what_is_damaged(clans, tmp_path):
    store = clans.store.copy(tmp_path / "store")
    spoil(store, 32)
    store.run("put", clans.samples[30], "--name", "again")
    store.run("put", clans.samples[33], "--name", "heir")
    store.drop_cache()
    store.run("put", clans.samples[30], "--name", "cold")
    store.run("verify", "again", "heir", "cold")
    assert store.run("get", "again") == store.run("get", "cold") == clans.samples[30].read_bytes()


def objects(store):
    """The stored bytes of each item, from the rows of its pieces less their checksums. None may be removed."""
    names = store.names()
    found = dict.fromkeys(names, b"")
    with lmdb.open(str(store.path), readonly=True, lock=False) as table, table.begin() as rows:
        for key, value in rows.cursor():
            if key[:1] == b"o" and key[9] != 0xFF:
                found[names[int.from_bytes(key[1:9], "big") - 1]] += value[:-8]
    return found


@pytest.mark.parametrize("name", ["s1", "s17", "s29"])
def test_compact_copies_those_that_did_not_lean_on_what_was_removed(clans, tmp_path, name):
    store = clans.store.copy(tmp_path / "store")
    before = objects(store)
    store.run("rm", name)
    store.run("compact")
    after, spared = objects(store), clans.leans.keys() - clans.heirs(name) - {name}
    assert len(after["s35"]) == store.stored_size("s35")
    assert {other: (after[other], leans(store, other)) for other in spared} == {
        other: (before[other], clans.leans[other]) for other in spared}
    assert store.run("get", "--all") == joined(file for file in clans.samples if file.stem != name)


@pytest.mark.parametrize("name", ["s0", "s15", "s29"])
def test_nothing_of_a_removed_sample_stays_or_is_exported(clans, tmp_path, name):
    store = clans.store.copy(tmp_path / "store")
    others = [other for other in clans.leans if other != name]
    assert clans.is_in(name, exported(store)) and clans.is_in(name, (store.path / "data.mdb").read_bytes())
    files = [write(tmp_path / "some.hec", store.run("export", *others, "-o", "-"))]
    store.run("rm", name)
    files.append(write(tmp_path / "all.hec", exported(store)))
    store.run("compact")
    stores = [store, Store(tmp_path / "some"), Store(tmp_path / "all")]
    for file, other in zip(files, stores[1:]):
        other.run("import", file)
    for each in stores:
        each.run("put", clans.samples[35], "--name", "again")  # which spells out all that is pooled in the cache
        content = joined(files + each.files())
        assert clans.is_in("s35", content) and not clans.is_in(name, content)


def test_a_partial_export_leaves_nothing_in_the_temporary_folder(clans, tmp_path):
    folder = tmp_path / "scratch"
    assert "TMPDIR" in clans.store.refusal("export", "s35", "-o", tmp_path / "x.hec", env={"TMPDIR": str(folder)})
    folder.mkdir()
    clans.store.run("export", "s35", "-o", tmp_path / "x.hec", env={"TMPDIR": str(folder)})
    assert list(folder.iterdir()) == []
    assert clans.store.run("decompress", tmp_path / "x.hec") == clans.samples[35].read_bytes()


@pytest.mark.parametrize("size", [SMALL, LARGE])
def test_reading_writes_no_cache(store, tmp_path, size):
    cohort = Cohort(tmp_path, 1, size, 4)
    store.run("add-ref", cohort.reference)
    store.run("put", *cohort.samples)
    store.drop_cache()
    for words in ("get", "--all"), ("get", "s3", "c0"), ("get", "s-ref"), ("verify",), ("info", "s3"):
        store.run(*words)
    assert not (store.path / "cache").exists()
