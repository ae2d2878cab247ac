"""Inputs with more samples than `put` keeps track of on the heap."""
import gzip
import random

import pytest

from genomes import bases, fasta, mutated, write

COUNT = 9_000


@pytest.fixture(scope="module")
def records():
    rng = random.Random(1)
    genome = bases(rng, 300)
    return [(b"ref", genome), *((b"s%d" % i, mutated(rng, genome, 2)) for i in range(COUNT))]


@pytest.fixture
def started(store, records, tmp_path):
    store.run("add-ref", write(tmp_path / "ref.fa", fasta(records[:1])))
    return store


@pytest.mark.parametrize("cached", [True, False])
def test_every_record_is_reported_in_order(started, records, tmp_path, cached):
    if not cached:
        started.drop_cache()
        write(started.path / "cache", b"")
    before, after = (write(tmp_path / f"{i}.fa", fasta([(b"alone%d" % i, b"ACGT")])) for i in range(2))
    long = write(tmp_path / "long.fa", fasta([*records[1:3000], (b"s7", b"TTTT"), *records[3000:]]))
    lines = started.refusal("put", "--split-records", before, long, after).splitlines()
    lines = [line for line in lines if not line.startswith("unpacking")]
    assert f"'s7' is taken by an earlier record of {long}" in lines.pop(3000) and "1 failure" in lines.pop()
    assert [line.split(": ")[0] for line in lines] == ["alone0", *(name.decode() for name, _ in records[1:]), "alone1"]
    assert started.run("get", "--all") == before.read_bytes() + fasta(records[1:]) + after.read_bytes()


def test_a_long_input_that_ends_badly_is_taken_back_whole(started, records, tmp_path):
    old = fasta([(b"s5", b"ACGTT"), (b"s8000", b"GGGA")])
    started.run("put", "--split-records", "-", input=old)
    before = write(tmp_path / "before.fa", fasta([(b"before", b"ACGT")]))
    packed = gzip.compress(fasta((name, genome * 3) for name, genome in records[1:]) + b">end\n" + b"A" * (5 << 20), 1)
    corrupt = write(tmp_path / "all.fa.gz", packed[:-8] + bytes(4) + packed[-4:])
    said = started.refusal("put", "--split-records", "--replace", before, corrupt)
    assert "checksum" in said and len(said.splitlines()) == 3
    assert started.run("get", "--all") == old + before.read_bytes()
    started.run("verify")


def test_a_name_is_traced_to_its_input_in_any_order(started, records, tmp_path):
    files = [write(tmp_path / f"f{i}.fa", fasta([record])) for i, record in enumerate(records[:1500])]
    clashes = [0, 1, 700, 1022, 1023, 1499]
    other = write(tmp_path / "other.fa", b">other\nACGT\n")
    for order in files, random.Random(2).sample(files, len(files)):
        listing = "".join(f"{file}\n" for file in order) + "".join(f"{other}\tf{i}\n" for i in clashes)
        said = started.refusal("put", "--replace", "--from", "-", input=listing.encode())
        assert all(f"'f{i}' is taken by an earlier input, {files[i]}," in said for i in clashes)
        assert "6 failures" in said and len(started.names()) == 1501


@pytest.mark.parametrize("folder", [".", "absent"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_long_list_is_read_with_a_temporary_folder_or_without(started, records, tmp_path, folder, encoding):
    file, names = write(tmp_path / "one.fa", fasta(records[1:2])), [f"n{i}" for i in range(200)]
    listing = "".join(f"{file}\t{name}\t{'remark ' * 1000}" + "\n" * 1000 for name in names).encode(encoding)
    started.run("put", "--from", "-", input=listing, env={"TMPDIR": str(tmp_path / folder)})
    assert started.names()[1:] == names
