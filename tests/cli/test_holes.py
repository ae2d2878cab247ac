"""Sequence that is dense in N, IUPAC codes or gaps is matched all the same."""
import math
import random

import pytest

from genomes import bases, fasta, mutated, other_strand, write
from program import SANITIZED

SIZE = 100_000
GENOME = bases(random.Random(0), SIZE)


def information(count, among=SIZE):
    """The bytes that it takes to say where they are."""
    return math.log2(math.comb(among, count)) / 8


def scattered(rng, sequence, count, letters):
    out = bytearray(sequence)
    for at in rng.sample(range(len(out)), count):
        out[at] = rng.choice(letters)
    return bytes(out)


def with_gaps(sequence, columns, gap=b"-"):
    return gap.join(sequence[start:end] for start, end in zip([0, *columns], [*columns, None]))


@pytest.fixture
def cost(store, tmp_path):
    """Puts each sequence as a sample, and gives their sizes."""
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", GENOME)])))

    def put(*sequences):
        files = [write(tmp_path / f"s{at}.fa", fasta([(b"s", row)])) for at, row in enumerate(sequences)]
        store.run("put", *files)
        assert store.has(*files)
        return [store.stored_size(file.stem) for file in files]
    return put


@pytest.mark.parametrize("strand", [bytes, other_strand])
@pytest.mark.parametrize("letter, percent", [(b"N", 1), (b"N", 10), (b"N", 40), (b"-", 3), (b"-", 30), (b"?", 5)])
def test_scattered_letters_cost_little_more_than_their_places(cost, letter, percent, strand):
    rng, count = random.Random(percent), SIZE * percent // 100
    size, = cost(scattered(rng, strand(mutated(rng, GENOME, 50)), count, letter))
    assert size < 1.2 * information(count) + 400


def test_a_consensus_with_too_few_bases_for_a_seed(cost):
    size, = cost(scattered(random.Random(1), GENOME, SIZE * 8 // 10, b"N"))
    assert size < 1.2 * information(SIZE * 8 // 10)


def test_a_diploid_consensus(cost):
    size, = cost(scattered(random.Random(1), GENOME, 4000, b"RYSWKM"))
    assert size < 1.15 * (information(4000) + 4000 * math.log2(6) / 8)


@pytest.mark.parametrize("strand", [bytes, other_strand])
@pytest.mark.parametrize("count", [100, 5000, 50_000])
def test_rows_learn_their_gaps_from_the_first(cost, count, strand):
    rng = random.Random(count)
    columns = sorted(rng.sample(range(1, SIZE), count))
    first, *rest = cost(*(strand(with_gaps(scattered(rng, GENOME, 10, b"ACGT"), columns)) for _ in range(4)))
    assert first < 1.25 * information(count) + 200
    assert max(rest) < 150


@pytest.mark.parametrize("dense", [lambda rng, new: with_gaps(new, sorted(rng.sample(range(1, SIZE), 5000))),
                                   lambda rng, new: scattered(rng, new, 5000, b"N")])
def test_new_sequence_is_paid_for_once(cost, dense):
    new = bases(random.Random(1), SIZE)
    first, second, plain = cost(dense(random.Random(2), new), dense(random.Random(2), new), new)
    assert first < 1.05 * (SIZE / 4 + information(5000))
    assert second < 150 and plain < 1.5 * information(5000)


def test_questions_see_through_the_gaps(cost, store):
    row = GENOME[:5000] + (b"C" if GENOME[5000] != ord("C") else b"G") + GENOME[5001:]
    cost(with_gaps(row, sorted(random.Random(1).sample(range(1, SIZE), 5000))))
    assert [line.split()[1] for line in store.run("variants", "s0").splitlines() if line[:1] != b"#"] == [b"5001"]
    header, *lines = store.run("locus", "chr:4001-6000", "s0").splitlines()
    assert b"".join(lines).replace(b"-", b"") == row[4000:6000]


@pytest.mark.parametrize("seed", range(2 if SANITIZED else 8))
def test_any_mixture_comes_back(store, tmp_path, seed):
    rng = random.Random(seed)
    genome, new = bases(rng, rng.choice([30_000, 300_000])), bases(rng, 70_000)
    genome = genome[:9000] + genome[9000:12_000].lower() + genome[12_000:]
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"chr", genome)])))

    def record():
        source = rng.choice([genome, genome, new])
        start = rng.randrange(len(source) // 2)
        piece = source[start:start + rng.choice([1, 40, 3000, 70_000, 70_000])]
        piece = mutated(rng, piece, len(piece) // 60) if len(piece) > 100 else piece
        piece = scattered(rng, piece, int(len(piece) * rng.choice([0, 0.01, 0.1])), b"NNnRY")
        columns = sorted(rng.choices(range(len(piece) + 1), k=int(len(piece) * rng.choice([0.01, 0.2])) + 2))
        row = b"".join(piece[a:b] + rng.choice([b"-", b"-", b"---", b".", b"-.-", b"N" * 20, b"-" * 40])
                       for a, b in zip([0, *columns], columns))
        return b"r%d" % start, rng.choice([bytes, other_strand])(row)

    files = [write(tmp_path / f"s{at}.fa", fasta([record() for _ in range(4)])) for at in range(4)]
    store.run("put", *files)
    store.run("rm", "s0")
    store.run("compact")
    assert store.has(*files[1:])
    name, *lines = files[1].read_bytes().split(b">")[1].split()
    assert store.run("get", "s1", "-n", 9999, name + b":2-900").split()[1] == b"".join(lines)[1:900]
