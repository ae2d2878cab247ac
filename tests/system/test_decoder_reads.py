"""The second decoder reads FASTQ. Its `light` and `text` are slow, so most tests here force others in their place."""
import random

import pytest

from decoding import (GOLDEN, ONE_THREAD, checked, codecs_of, compressed, exported, filled, forced, gapped, masked,
                      recorded, relatives, sha256)
from genomes import bases, fasta, fastq, mutated, other_strand, write
from program import Store

from decoder import Archive, binned

FOUR_SCORES, ALL_SCORES = b"#,:F", bytes(range(33, 127))
QUICK = "nuc=raw", "hdr=zstd"
SCORES_AT = {"fast": "qual=rans-o1", "default": "qual=binned"}


def scores(rng, length, letters):
    """They fall along the read and wander, and each read has a level of its own."""
    at, top, out = rng.uniform(0.5, 1), len(letters) - 1, bytearray()
    for _ in range(length):
        at = min(max(at + rng.gauss(-0.3 / length, 0.04), 0), 1)
        out.append(rng.choice(letters) if rng.random() < 0.1 else letters[round(at * top)])
    return bytes(out)


def reads(rng, sequences, letters=ALL_SCORES[:41], width=1 << 30, end=b"\n", plus=lambda name: b""):
    def lines(text):
        return end.join(text[at:at + width] for at in range(0, len(text), width)) + end

    return b"".join(b"@" + (name := b"r%d" % i) + end + lines(sequence) + b"+" + plus(name) + end
                    + lines(scores(rng, len(sequence), letters)) for i, sequence in enumerate(sequences))


def short(rng):
    return [bases(rng, 101) for _ in range(41)]


SHAPES = {
    "short": lambda rng: reads(rng, short(rng), FOUR_SCORES),
    "variable": lambda rng: reads(rng, [bases(rng, rng.choice([0, 1, 2, 90, 151, 300, 301])) for _ in range(50)]),
    "long": lambda rng: reads(rng, [bases(rng, length) for length in (3100, 700, 403)], ALL_SCORES),
    "N and lower case": lambda rng: reads(rng, [gapped(rng, masked(rng, read, 1), 1) for read in short(rng)]),
    "wrapped": lambda rng: reads(rng, [*short(rng), bases(rng, 120), bases(rng, 7)], width=60),
    "CRLF": lambda rng: reads(rng, short(rng), end=b"\r\n")[:-2],
    "name twice": lambda rng: reads(rng, short(rng), plus=lambda name: name),
    "other name": lambda rng: reads(rng, short(rng), plus=lambda name: name + b" again"),
    "after FASTA": lambda rng: reads(rng, short(rng)[:9]) + fasta([(b"a", bases(rng, 130))]) + reads(rng, short(rng)),
}


def read_back(folder, content, level, *forcing, chosen=()):
    """The program must come to the codecs of `chosen` by itself."""
    options = (f"--codec={codec}" for codec in forcing)
    file = compressed(folder, content, "--level", level, *options, codecs=[*forcing, *chosen])
    assert Archive(file).get("x") == content


@pytest.fixture
def models(monkeypatch):
    """Each model of binned that the decoder reads."""
    seen, read = [], binned.BinnedModel
    monkeypatch.setattr(binned, "BinnedModel", lambda *given: seen.append(read(*given)) or seen[-1])
    return seen


@pytest.mark.parametrize("shape", SHAPES)
def test_fast(tmp_path, shape):
    read_back(tmp_path, SHAPES[shape](random.Random(1)), "fast", chosen=["qual=rans-o1"])


@pytest.mark.parametrize("shape", SHAPES)
def test_default(tmp_path, shape):
    read_back(tmp_path, SHAPES[shape](random.Random(2)), "default", *QUICK, "ctrl=raw", chosen=["qual=binned"])


def test_default_with_nothing_forced(tmp_path):
    rng = random.Random(3)
    content = reads(rng, [b"AACCGGTT" * 12 + b"N" * 4000 + bases(rng, 300), bases(rng, 200)])
    read_back(tmp_path, content, "default", chosen=["nuc=light", "extra=model", "qual=binned"])


@pytest.mark.parametrize("codec", ["raw", "zstd", "bwt", "text", "rans-o1", "binned"])
def test_each_codec_of_scores(tmp_path, codec):
    rng = random.Random(4)
    content = reads(rng, [bases(rng, 50), bases(rng, 53)])
    assert Archive(forced(tmp_path, content, f"qual={codec}", "nuc=raw")).get("x") == content


@pytest.mark.parametrize("codec", ["rans-o1", "binned"])
@pytest.mark.parametrize("count, letters", [(1, b"I"), (3, b"#I"), (900, b"I"), (500, ALL_SCORES)],
                         ids=["one", "three", "constant", "all"])
def test_odd_scores(tmp_path, codec, count, letters):
    content = b"@r\n%s\n+\n%s\n" % (b"A" * count, (letters * count)[:count])
    read_back(tmp_path, content, "default", f"qual={codec}", "nuc=raw")


def test_binned_uses_every_table(tmp_path, models):
    rng = random.Random(5)
    read_back(tmp_path, reads(rng, [b"A" * 100] * 300), "default", *QUICK, chosen=["qual=binned"])
    model, = models
    assert model.memory == binned.MEAN and len(set(model.clusters)) > 1
    assert all(table.bins > 1 for table in (model.near, model.hidden, model.older, model.side, model.position,
                                            model.place, model.middle, model.top))


def test_binned_with_a_window(tmp_path, models):
    rng, echoing = random.Random(6), bytearray(b"#,:F:#")
    while len(echoing) < 6000:
        echoing.append(echoing[-5] if rng.random() < 0.6 else echoing[-1] if rng.random() < 0.5
                       else rng.choice(FOUR_SCORES))
    read_back(tmp_path, b"@r\n%s\n+\n%s\n" % (b"A" * 6000, echoing), "high", *QUICK, chosen=["qual=binned"])
    assert models[0].memory == binned.WINDOW and models[0].single.bins > 1


def test_binned_that_adapts(tmp_path, models):
    rng = random.Random(7)
    drifting = b"".join(bytes(rng.choices(b"#I", [share, 100 - share], k=20_000)) for share in (30, 60))
    read_back(tmp_path, b"@r\n%s\n+\n%s\n" % (b"A" * len(drifting), drifting), "high", *QUICK, chosen=["qual=binned"])
    assert models[0].adaptive


def test_many_scores_have_32_states(tmp_path):
    read_back(tmp_path, fastq(random.Random(8), [2**16 + 5] * 4), "fast", chosen=["qual=rans-o1"])


@pytest.mark.parametrize("level", SCORES_AT)
def test_many_names_are_tokenised(tmp_path, level):
    content = b"".join(b"@%s.%d\nA\n+\nI\n" % (b"Sequencer" * 26, i) for i in range(1, 1111))
    read_back(tmp_path, content, level, "nuc=raw", "qual=raw", chosen=["hdr=names"])


@pytest.mark.parametrize("level", SCORES_AT)
def test_matched_reads_in_a_store_and_in_files(tmp_path, level):
    rng = random.Random(9)
    genome = gapped(rng, masked(rng, bases(rng, 8000), 4), 2)
    sample = mutated(rng, genome, 40)
    matched = [sample[at:at + rng.choice([250, 300])] for at in rng.sample(range(7000), 16)]
    content = reads(rng, [*matched[:8], bases(rng, 450), *map(other_strand, matched[8:])])
    contents = {"ref": fasta([(b"chr", genome)]), "matched": content}
    store = filled(tmp_path, contents, "--level", level)
    used = codecs_of(store.json("info", "matched"))
    assert used >= {"nuc=model", "case=model", SCORES_AT[level]}
    assert any(codec.startswith("literals=") for codec in used)
    checked(store.path, contents)
    checked(exported(store), contents)


@pytest.mark.parametrize("level", SCORES_AT)
def test_reads_that_match_nothing(tmp_path, level):
    rng, store = random.Random(10), Store(tmp_path / "store")
    store.run("add-ref", *ONE_THREAD, write(tmp_path / "ref.fa", fasta([(b"chr", bases(rng, 999))])), "--level", "fast")
    content = reads(rng, [b"AC" * 60, b"AC" * 61], FOUR_SCORES)
    file = compressed(tmp_path, content, "--level", level, "--store", store.path, "--ref", "ref",
                      codecs=["nuc=zstd" if level == "fast" else "nuc=light"])
    assert Archive(file, Archive(store.path)).get("x") == content


@pytest.mark.parametrize("plus_name", [False, True])
def test_reads_have_scripts_against_the_bare_reference(tmp_path, plus_name):
    rng = random.Random(23)
    contents = relatives(rng, 2)
    store = filled(tmp_path, contents)
    genome = b"".join(line for line in contents["s1"].splitlines() if not line.startswith(b">"))
    reads = fastq(rng, [150] * 20 + [90, 200, 151], plus_name, genome)
    file = compressed(tmp_path, reads, "--store", store.path, "--ref", "ref", "--codec=qual=zstd", codecs=["nuc=model"])
    assert Archive(file, Archive(store.path)).get("x") == reads


@pytest.mark.parametrize("name", ["reads-fast", "reads-default", "reads-high", "reads-wrapped"])
def test_reads_of_format_1(name):
    assert sha256(Archive(GOLDEN / f"{name}.hec").get("stdin")) == recorded(GOLDEN, "file")[f"{name}.hec"]
