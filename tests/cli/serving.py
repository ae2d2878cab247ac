"""Mounting and serving a store, for as long as a test needs it."""
import contextlib
import http.client
import os
import random
import re
import shutil
import signal
import subprocess

import pytest

from genomes import bases, fasta, fastq, mutated, write

UNMOUNT = shutil.which("fusermount3")


@contextlib.contextmanager
def mounted(store, folder, *options):
    """In the foreground, so that a sanitizer's findings count."""
    with store.start("mount", "--foreground", folder, *options, stderr=subprocess.PIPE, text=True) as process:
        first = process.stderr.readline()
        if "FUSE is" in first or "without FUSE" in first:
            pytest.skip(f"there is no FUSE here: {first.strip()}")
        try:
            assert first.startswith("mounted"), first
            yield process
        finally:
            process.send_signal(signal.SIGTERM)
            process.said = process.communicate(timeout=60)[1]
    assert process.returncode == 0 and not os.path.ismount(folder), process.said


class Client:
    def __init__(self, port):
        self.port, self.url = port, f"http://127.0.0.1:{port}"
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)

    def ask(self, path, method="GET", body=None, **headers):
        """Gives the response, with its `body` read."""
        self.connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        response = self.connection.getresponse()
        response.body = response.read()
        return response

    def get(self, path, status=200, **headers):
        response = self.ask(path, **headers)
        assert response.status == status, response.body[:300]
        return response.body

    def part(self, path, start, end):
        return self.get(path, 206, Range=f"bytes={start}-{end - 1}")


@contextlib.contextmanager
def served(store, *options):
    with store.start("serve", "--listen", "127.0.0.1:0", *options, stderr=subprocess.PIPE, text=True) as process:
        try:
            first = next(line for line in process.stderr if line.startswith(("serving", "hecate-store:")))
            assert first.startswith("serving"), first
            client = Client(int(re.search(r":(\d+)/$", first)[1]))
            client.process = process
            with contextlib.closing(client.connection):
                yield client
        finally:
            process.send_signal(signal.SIGTERM)
            process.said = process.communicate(timeout=60)[1]
    assert process.returncode == 0, process.said


def tool(*words, **options):
    return subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, check=True, timeout=120, **options).stdout


def samtools_index(file):
    """None if samtools refuses the file."""
    done = subprocess.run(["samtools", "faidx", file, "--fai-idx", "/dev/stdout"], capture_output=True)
    return None if done.returncode else done.stdout


def odd_layout(rng, genome):
    """A small FASTA or FASTQ file, which as often as not has a few bytes out of place."""
    if rng.random() < 0.3:
        width = rng.choice([7, 1000])
        reads = [(b"r%d" % rng.randrange(9), bases(rng, rng.randint(1, 22))) for _ in range(rng.randint(1, 4))]
        text = b"".join(b"@" + fasta([(name, read)], width)[1:] + b"+" + fasta(
            [(name * rng.randrange(2), bytes(rng.choices(b"@+I>", k=len(read))))], width)[1:] for name, read in reads)
    else:
        starts = [rng.randrange(len(genome) - 200) for _ in range(rng.randint(1, 4))]
        text = b"".join(fasta([(rng.choice([b"c%d", b"c%d more", b" c%d", b"c%d\tx"]) % rng.randrange(9),
                                genome[at:at + rng.choice([0, 1, 10, 20, 199] + [rng.randrange(200)] * 5)])],
                              rng.choice([10, 60, 1000])) for at in starts)
    text = bytearray(text.replace(b"\n", rng.choice([b"\n"] * 8 + [b"\r\n"] * 3 + [b" \n", b"\r"])))
    for _ in range(rng.choice([0, 0, 1, 1, 3])):
        ends = [at + 1 for at, byte in enumerate(text) if byte == 10]
        at = rng.choice([len(text) - 1, len(text), rng.choice(ends or [2]), rng.randint(2, max(len(text), 2))])
        new = rng.choice([b"", b"", b"\n", b"\r\n", b" ", b"N", b";x\n", b">", b">\n", b"\t"])
        text[at:at + rng.randrange(2)] = new
    return bytes(text)


class Shelf:
    """Files of every kind that is decoded in a way of its own. The large ones have several blocks."""

    def __init__(self, store, folder):
        rng = random.Random(5)
        self.store, genome = store, bases(rng, 9_000_000)
        near = mutated(rng, genome, 600)
        masked = bytearray(near)
        for at in rng.sample(range(len(near) - 900), 300):
            masked[at:at + 900] = rng.choice([masked[at:at + 900].lower()] * 4 + [b"N" * 900, b"n" * 900])
        turned = masked[6_000_000:].translate(bytes.maketrans(b"ACGTacgt", b"TGCAtgca"))[::-1]
        self.files = {name: write(folder / name, content) for name, content in {
            "ref.fa": fasta([(b"chr1 first", genome[:5_000_000] + b"N" * 70), (b"chr2", genome[5_000_000:])]),
            "near.fa": fasta([(b"n1", near + near[:5_000_000])], 80),
            "masked.fa": fasta([(b"m1", masked[:6_000_000]), (b"m2", turned)], 10**8).replace(b"\n", b"\r\n"),
            "draft.fa": fasta([(b"d%d" % i, near[i * 3000:i * 3000 + 2000 + i]) for i in range(300)])[:-1],
            "reads.fq": fastq(rng, [100] * 3000, genome=genome),
            "protein.fa": fasta([(b"p%d" % i, bytes(rng.choices(b"ACDEFGHIKLMNPQRSTVWY", k=300))) for i in range(99)]),
        }.items()}
        store.run("add-ref", self.files["ref.fa"])
        store.run("put", *list(self.files.values())[1:])
        self.joined = b"".join(self.files[name].read_bytes().rstrip(b"\n") + b"\n"
                               for name in ("near.fa", "masked.fa", "draft.fa", "protein.fa"))
