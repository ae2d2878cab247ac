"""Many genomes in one file, and satellite arrays: both lie on the reference many times over."""
import random

import pytest

from genomes import bases, fasta, mutated, write


def descendants(rng, ancestor, count, changes):
    genomes = [ancestor]
    for _ in range(count):
        genomes.append(mutated(rng, rng.choice(genomes), changes))
    return genomes[1:]


@pytest.mark.parametrize("count", [30, 600])
def test_genomes_in_one_file_share_as_they_would_apart(store, tmp_path, count):
    rng = random.Random(count)
    reference = bases(rng, 30_000)
    genomes = descendants(rng, mutated(rng, reference, 300), count, 3)
    file = write(tmp_path / "all.fa", fasta((b"g%d" % at, genome) for at, genome in enumerate(genomes)))
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"r", reference)])))
    apart = store.copy(tmp_path / "apart")
    apart.run("put", file, "--split-records")
    store.run("put", file)
    assert store.stored_size("all") < 1.1 * sum(entry["stored_size"] for entry in apart.json("ls")[1:])
    assert store.run("get", "all", f"g{count - 1}:1-50").split()[1] == genomes[-1][:50]
    assert store.has(file)


def test_a_line_of_descent_in_each_of_many_files_is_read_from_cold(store, tmp_path):
    rng = random.Random(1)
    line, files = [bases(rng, 2000)], []
    store.run("add-ref", write(tmp_path / "ref.fa", fasta([(b"r", line[0])])))
    while len(line) < 400:
        line.append(mutated(rng, line[-1], 2))
    for number in range(12):
        line[-1 - 30 * number] = mutated(rng, line[-1 - 30 * number], 2)
        files.append(write(tmp_path / f"s{number}.fa", fasta((b"g%d" % at, one) for at, one in enumerate(line))))
    store.run("put", *files)
    assert store.run("get", "s11", "g399:1-50").split()[1] == line[-1][:50]
    assert store.has(*files)


def crossed_over(rng, array, events):
    array = array.copy()
    for _ in range(events):
        at, run = rng.randrange(len(array)), rng.randint(1, 8)
        array[at:at + run] = array[at:at + run] * (2 if len(array) < 300 else 0)
        for at in rng.choices(range(len(array)), k=10):
            array[at] = mutated(rng, array[at], 1)
    return array


def test_an_array_costs_about_what_happened_to_it(store, tmp_path):
    rng = random.Random(1)
    reference = crossed_over(rng, [bases(rng, 1700)] * 300, 300)
    first = crossed_over(rng, reference, 60)
    files = [write(tmp_path / f"{name}.fa", fasta([(b"c", b"".join(array))]))
             for name, array in [("ref", reference), ("first", first), ("second", crossed_over(rng, first, 5))]]
    store.run("add-ref", files[0])
    store.run("put", *files[1:])
    assert store.has(*files)
    assert store.stored_size("first") < 2000
    assert store.stored_size("second") < store.stored_size("first") / 2
