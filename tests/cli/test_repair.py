"""A store is built anew from what is sound in it, and from backups."""
import random

import pytest

from genomes import write
from mending import PAGE, History, lost
from program import SANITIZED
from spoiling import spoil
from test_crashes import contents, each_fault, needs_preloading


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    return History(tmp_path_factory.mktemp("history"), 16)


def test_a_sound_store_is_left_alone(history):
    store = history.damaged(history.content)
    assert "is sound" in store.says("repair")
    assert (store.path / "data.mdb").read_bytes() == history.content and not list(store.path.glob("*.damaged"))


@pytest.mark.parametrize("what", ["first root", "both roots", "branches", "all of them"])
def test_the_tree_can_be_lost_with_no_backup_at_all(history, what):
    starts = {"first root": [0], "both roots": [0, PAGE], "branches": history.pages(1),
              "all of them": [0, PAGE, *history.pages(1)]}[what]
    damaged = lost(history.content, random.Random(1), PAGE, *starts)
    store = history.damaged(damaged)
    store.refusal("verify")
    assert "data.mdb.damaged" in store.says("repair")
    assert list(contents(store).items()) == list(history.wanted.items())
    assert (store.path / "data.mdb.damaged").read_bytes() == damaged
    store.run("put", history.folder / "s2.fa")
    assert "delete that too" in store.says("compact")
    store.run("verify")


def test_no_lost_leaf_brings_back_what_was_removed_or_replaced(history):
    rng, leaves = random.Random(1), history.pages(2)[::3 if SANITIZED else 1]
    outcomes = {history.outcome(lost(history.content, rng, PAGE, at)) for at in leaves}
    assert "mended" in outcomes and "in doubt" not in outcomes


def test_random_damage_never_gives_a_wrong_byte_or_a_false_success(history):
    rng = random.Random(1)
    assert "mended" in {history.outcome(history.any_damage(rng)) for _ in range(8 if SANITIZED else 60)}


def test_a_file_that_is_cut_to_nothing_becomes_the_backup_and_says_that_it_may_not_be_all(history):
    store = history.damaged(b"")
    assert "nothing could be saved" in store.refusal("repair")
    assert "may be lost" in store.refusal("repair", "--from", history.backup)
    assert contents(store) == history.backed_up


def test_a_backup_in_another_coding_and_under_other_names_will_do(cohort, family, store, tmp_path):
    store.run("add-ref", family.reference, "--level", "fast", "--name", "other")
    store.run("put", *reversed(family.samples))
    store.run("mv", "s0", "renamed")
    backup = write(tmp_path / "other.hec", store.run("export", "--all", "-o", "-"))
    spoil(cohort, 1, 2)
    assert "s0: was damaged, and is mended" in cohort.says("repair", "--from", backup)
    assert cohort.names() == ["ref", "s0", "s1", "s2", "s3", "s4"] and cohort.has(*family.samples)


def test_without_a_backup_the_lost_are_named_and_the_rest_is_a_sound_store(cohort, family):
    spoil(cohort, 6)
    assert "s4: is lost" in cohort.refusal("repair")
    assert cohort.names()[1:] == ["s0", "s1", "s2", "s3"]
    cohort.run("verify")
    cohort.run("put", family.samples[4])


def test_a_backup_that_cannot_be_opened_changes_nothing(history):
    store = history.damaged(history.content[:-PAGE * 9])
    assert "missing.hec" in store.refusal("repair", "--from", "missing.hec")
    assert (store.path / "data.mdb").read_bytes() == history.content[:-PAGE * 9]


@needs_preloading
@pytest.mark.parametrize("kind", ["kill", "io"])
def test_a_repair_that_is_cut_short_can_be_run_again(history, tmp_path, kind):
    damaged = lost(history.content, random.Random(1), 2 * PAGE, 0)
    for store, _ in each_fault(kind, ["repair"], lambda: history.damaged(damaged), tmp_path / "log"):
        store.run("repair")
        assert store.names() == list(history.wanted) and store.run("get", "s3") == history.wanted["s3"]
