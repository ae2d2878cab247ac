"""GA4GH refget 2, with digests that Python's hashlib has made."""
import base64
import hashlib
import json
import os

import pytest

from genomes import fasta, write
from serving import served, tool

PLAIN = "text/vnd.ga4gh.refget.v2.0.0+plain; charset=us-ascii"


def md5(sequence):
    return hashlib.md5(sequence).hexdigest()


def ga4gh(sequence):
    return "SQ." + base64.urlsafe_b64encode(hashlib.sha512(sequence).digest()[:24]).decode()


@pytest.fixture(scope="module")
def server(filled):
    with served(filled) as own:
        yield own


@pytest.fixture(scope="module")
def chromosome(family):
    return family.records[0][1].upper()


def test_every_spelling_of_a_digest_gives_the_sequence_in_upper_case(server, chromosome):
    for name in md5(chromosome), md5(chromosome).upper(), "md5:" + md5(chromosome), ga4gh(chromosome), \
            "ga4gh:" + ga4gh(chromosome):
        response = server.ask(f"/sequence/{name}")
        assert (response.status, response.headers["Content-Type"], response.body) == (200, PLAIN, chromosome)
    for name in md5(b"other"), ga4gh(b"other"), "chr", md5(chromosome) + "/more":
        server.get(f"/sequence/{name}", 404)


def test_the_records_of_samples_are_there_too(server, family):
    last = family.samples[4].read_bytes().split(b">")[1].split(b"\n", 1)[1].replace(b"\n", b"").upper()
    assert server.get(f"/sequence/{md5(last)}") == last


@pytest.mark.parametrize("query, part", [("start=5&end=15", slice(5, 15)), ("start=200000", slice(200000, None)),
                                         ("end=3", slice(3)), ("start=9&end=9", slice(0))])
def test_start_and_end(server, chromosome, query, part):
    response = server.ask(f"/sequence/{md5(chromosome)}?{query}")
    assert (response.status, response.headers["Accept-Ranges"], response.body) == (200, "none", chromosome[part])


def test_a_range_and_what_is_refused(server, chromosome):
    path = f"/sequence/{md5(chromosome)}"
    assert server.part(path, 49_990, 50_010) == chromosome[49_990:50_010]
    for query, status in ("start=x", 400), ("start=-1", 400), ("start=999999", 400), ("end=999999", 416), \
            ("start=5&end=4", 501):
        server.get(f"{path}?{query}", status)
    server.get(f"{path}?start=1", 400, Range="bytes=1-2")
    server.get(path, 416, Range="bytes=999999-")
    server.get(path, 406, Accept="application/json")
    server.get(f"{path}/metadata", 406, Accept="text/plain")


def test_metadata_and_service_info(server, chromosome):
    response = server.ask(f"/sequence/{ga4gh(chromosome)}/metadata", Accept="application/json")
    assert response.headers["Content-Type"].startswith("application/vnd.ga4gh.refget.v2.0.0+json")
    assert json.loads(response.body) == {"metadata": {
        "md5": md5(chromosome), "ga4gh": "ga4gh:" + ga4gh(chromosome), "trunc512": None, "length": len(chromosome),
        "aliases": []}}
    info = json.loads(server.get("/sequence/service-info"))
    assert info["type"] == {"group": "org.ga4gh", "artifact": "refget", "version": "2.0.0"}
    assert info["refget"]["algorithms"] == ["md5", "ga4gh"] and info["refget"]["circular_supported"] is False


def test_what_is_sent_hashes_to_what_was_asked_for_even_with_gaps(store, chromosome):
    gapped = b"--" + chromosome.replace(b"ACGT", b"AC-GT") + b"*"
    store.run("put", "--no-ref", "--name", "a", "-", input=fasta([(b"a", gapped.lower())]))
    with served(store) as server:
        assert server.get(f"/sequence/{md5(gapped)}") == gapped
        assert server.get(f"/sequence/{ga4gh(chromosome)}") == chromosome
        assert server.part(f"/sequence/{ga4gh(chromosome)}", 150_000, 150_100) == chromosome[150_000:150_100]


def test_a_cram_file_decodes_from_the_store(server, family, chromosome, tmp_path):
    reads = b"".join(b"r%d\t0\tchr\t%d\t60\t80M\t*\t0\t0\t%s\t*\n" % (at, at + 1, chromosome[at:at + 80])
                     for at in range(100, 200_000, 7000))
    reference = write(tmp_path / "gone.fa", family.reference.read_bytes())
    tool("samtools", "view", "-C", "-T", reference, "-o", tmp_path / "a.cram", write(tmp_path / "a.sam", reads))
    reference.unlink()
    decoded = tool("samtools", "view", "--input-fmt-option", "decode_md=0", tmp_path / "a.cram", env=os.environ | {
        "REF_PATH": f"{server.url}/sequence/%s", "REF_CACHE": f"{tmp_path}/cache/%s"})
    assert decoded == reads and (tmp_path / "cache" / md5(chromosome)).read_bytes() == chromosome
