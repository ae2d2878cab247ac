"""A .hec file is mended from its parity and from its copies."""
import json
import random
from pathlib import Path

import pytest

from genomes import write
from mending import PAGE, Guarded, files, flipped, lost
from program import SANITIZED, attempt, refusal, run
from test_crashes import injecting, needs_preloading

GOLDEN = Path(__file__).resolve().parents[1] / "golden"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    return Guarded(tmp_path_factory.mktemp("large"), 10_000_000, 2)


@pytest.fixture
def export(filled, tmp_path):
    return lambda *words: write(tmp_path / "all.hec", filled.run("export", "--all", "-o", "-", *words))


def test_two_percent_survive_what_disks_do(large):
    rng, size = random.Random(1), len(large.content)
    assert size < 1.03 * (size - large.info["parity_size"])
    assert large.info["survives_burst"] > 0.019 * size and large.info["survives_places"] == 5
    for damaged in (flipped(large.content, rng, 20), lost(large.content, rng, size // 100), large.content + b"\0",
                    lost(large.content, rng, PAGE, 0, *rng.sample(range(0, size, PAGE), 4)),
                    large.content[:-size // 200]):
        assert large.is_mended(damaged)


def test_random_damage_is_mended_within_the_limit_and_never_gives_a_wrong_byte(tmp_path):
    outcomes = files(tmp_path, 30 if SANITIZED else 150, random.Random(1), [(3000, 2), (200_000, 10), (1_500_000, 2)])
    assert outcomes["within", "mended"] and outcomes["beyond", "refused"]


@pytest.mark.skipif(SANITIZED, reason="it is large")
def test_a_file_of_unforeseen_size_has_several_spans(tmp_path):
    guarded, span = Guarded(tmp_path, 70_000_000, 1), 64 << 20
    assert guarded.is_mended(lost(guarded.content, random.Random(1), 300_000, span - 1000, span + 3_000_000)[:-1000])


def test_reading_heals_with_a_warning_and_changes_nothing(export, family, store):
    file = export("--parity", 5)
    damaged = write(file, lost(file.read_bytes(), random.Random(1), 100, 0)).read_bytes()
    done = attempt("get", "--file", file, "s3")
    assert (done.returncode, done.stdout) == (0, family.samples[3].read_bytes())
    assert done.stderr.count(b"its parity has stood in") == 1
    assert "will succeed" in refusal("verify", "--file", file, "s3")
    assert "its parity has stood in" in store.says("import", file)
    assert store.has(*family.samples) and file.read_bytes() == damaged


def test_a_sound_file_is_left_alone(export):
    file = export("--parity", 2)
    before = file.stat()
    assert b"is sound" in attempt("repair", "--file", file).stderr
    assert file.stat().st_ino == before.st_ino
    assert json.loads(run("info", "--file", export(), "--json"))["parity_percent"] == 0


@pytest.mark.parametrize("kind", ["plain", "parity", "format 1"])
def test_copies_that_are_each_damaged_make_a_whole(export, tmp_path, kind):
    rng = random.Random(2)
    content = (max(GOLDEN.glob("*.hec"), key=lambda file: file.stat().st_size) if kind == "format 1"
               else export("--parity", int(kind == "parity"))).read_bytes()
    size = len(content)
    file = write(tmp_path / "a.hec", lost(flipped(content, rng, 6), rng, size // 4, 0)[:-size // 4])
    file.chmod(0o440)
    middle = flipped(content[size // 3:size // 2], rng, 3)
    copy = write(tmp_path / "b.hec", content[:size // 3] + middle + content[size // 2:])
    refusal("repair", "--file", file)
    (tmp_path / "link.hec").symlink_to(file)
    run("repair", "--file", tmp_path / "link.hec", "--from", copy)
    assert file.read_bytes() == content and file.stat().st_mode & 0o777 == 0o440


def test_another_file_is_no_copy(export, filled, tmp_path):
    file = export()
    damaged = write(file, flipped(file.read_bytes(), random.Random(1), 1)).read_bytes()
    other = write(tmp_path / "other.hec", filled.run("export", "s4", "-o", "-"))
    assert "is not a copy of" in refusal("repair", "--file", file, "--from", other)
    assert "not a .hec file" in refusal("repair", "--file", write(tmp_path / "x.fa", b">x\nACGT\n"))
    assert file.read_bytes() == damaged


def test_past_mending_the_rest_is_saved_and_the_lost_are_named(store, family, tmp_path):
    store.run("put", "--no-ref", *family.samples[:3])
    content = store.run("export", "--all", "--parity", 1, "-o", "-")
    damaged = lost(content, random.Random(1), 10_000, len(content) // 2)
    file = write(tmp_path / "all.hec", damaged)
    assert "will not succeed" in refusal("verify", "--file", file)
    said = refusal("repair", "--file", file)
    assert said.count("is lost") == 1 and "s1: is lost" in said and "all.saved.hec" in said
    assert run("get", "--all", "--file", tmp_path / "all.saved.hec") == \
        family.samples[0].read_bytes() + family.samples[2].read_bytes()
    assert file.read_bytes() == damaged


@needs_preloading
@pytest.mark.parametrize("kind", ["kill", "io"])
def test_a_repair_that_is_cut_short_leaves_things_no_worse(export, tmp_path, kind):
    file, log = export("--parity", 5), tmp_path / "log"
    content = file.read_bytes()
    damaged = flipped(content, random.Random(1), 2)
    for number in range(1, 100):
        done = attempt("repair", "--file", write(file, damaged), "-t", 1, env=injecting(f"{kind}:{number}", log))
        assert file.read_bytes() in ((damaged, content) if done.returncode else (content,))
        if "fault" not in log.read_text().split():
            break
    assert 2 < number < 99 and not list(tmp_path.glob("*.repairing"))
