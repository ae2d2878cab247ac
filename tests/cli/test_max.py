"""The max level, against a reference and on reads."""
import random
import re
import shutil

import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import Store, run


def diverged(rng, genome):
    """A third of its CpGs decay: dense edits whose places can be foreseen. A few other changes come with them."""
    decayed = re.sub(b"CG", lambda _: rng.choice([b"CG"] * 4 + [b"TG", b"CA"]), genome)
    return mutated(rng, decayed, len(genome) // 400)


@pytest.fixture(scope="module")
def strains(tmp_path_factory):
    """The same files in a store at each level."""
    rng, folder = random.Random(1), tmp_path_factory.mktemp("strains")
    genome = bases(rng, 36_000)
    first = diverged(rng, genome)
    second = diverged(rng, first)
    texts = {"a": fasta([(b"c", first[:9000] + bases(rng, 900) + first[9000:].lower() + b"NNN")]),
             "b": fasta([(b"c", other_strand(second[:20_000])),
                         (b"d", second[20_000:] + bases(rng, 7) + genome[:500])]),
             "c": fasta([(b"c", second[:15_000] + diverged(rng, second[15_000:]))])}
    stores = {level: Store(folder / level) for level in ("default", "max")}
    for level, store in stores.items():
        store.run("add-ref", write(folder / "ref.fa", fasta([(b"chr", genome)])), "--level", level)
        store.run("put", *(write(folder / f"{name}.fa", text) for name, text in texts.items()), "--level", level)
    return stores, texts


def test_dense_edits_cost_no_more_and_come_back_without_the_cache(strains, tmp_path):
    stores, texts = strains
    sizes = {level: sum(entry["stored_size"] for entry in store.json("ls")[1:]) for level, store in stores.items()}
    assert sizes["max"] <= 1.02 * sizes["default"]
    store = stores["max"].copy(tmp_path / "copy")
    for name in texts:
        assert {row["codec"] for row in store.json("info", name)["streams"]} & {"guided", "lane"} == {"lane"}
    shutil.rmtree(store.path / "cache")
    assert store.run("get", "c") == texts["c"]
    store.run("rm", "a")
    store.run("compact", "--drop-cache")
    assert store.run("get", "--all") == texts["b"] + texts["c"]


def test_the_level_does_not_change_the_answers_to_questions(strains):
    stores, _ = strains
    for question in ("variants", "b"), ("locus", "chr:8,000-25,000"), ("get", "b", "d:100-900"):
        assert stores["max"].run(*question) == stores["default"].run(*question)
    windows = [line.split() for line in stores["max"].run("profile", "a").splitlines()]
    bits = sum((int(end) - int(start)) * float(value) for _, start, end, value in windows)
    assert bits / 8 == pytest.approx(stores["max"].json("info", "a")["stored_size"], rel=0.1)


def test_qualities_are_predicted_from_the_bases_across_gaps():
    rng, reads = random.Random(2), []
    for i in range(600):
        read = bytes(rng.choices(b"ACGTN", [20, 20, 20, 20, 1], k=rng.randrange(120)))
        reads.append(b"@r%d\n%s\n+\n%s\n" % (i, read, read.translate(bytes.maketrans(b"ACGTN", b"5?FI!"))))
    text = b"".join(reads)
    archives = [run("compress", "-", "--level", level, input=text) for level in ("default", "max")]
    assert run("decompress", "-", input=archives[1]) == text
    # Either holds 2.1 bits for each base; the default pays as much again for its quality.
    assert len(archives[1]) < 0.8 * len(archives[0])
