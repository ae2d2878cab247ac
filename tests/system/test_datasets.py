"""corpus.py lays out sets from git repositories and checks them. A tiny local repository stands in for GitHub."""
import gzip
import hashlib
import lzma
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

DATASETS = Path(__file__).resolve().parents[2] / "datasets"
FILES = {
    "ref.fa.gz": gzip.compress(b">r\nACGT\n"),
    "drafts/a.fasta": b">a\r\nacgN\r\n",
    "drafts/Makefile": b"all:\n",
    "all (complete).fasta.xz": lzma.compress(b">x >y\nAC\n\n>z\nGT"),
    "graph.gfa": b"H\tVN:Z:1.0\nS\t1\tAAC\nP\tp\t1+,2-\t*\nS\t2\t" + b"G" * 60 + b"T\tLN:i:61\n",
}
EXPECTED = {
    "ref.fa": b">r\nACGT\n",
    "samples/a.fa": b">a\r\nacgN\r\n",
    "samples/path.fa": b">p\nAACA" + b"C" * 56 + b"\nCCCC\n",
    "samples/s00.fa": b">x >y\nAC\n\n",
    "samples/s01.fa": b">z\nGT",
}
DIGEST = hashlib.sha256("".join(f"{hashlib.sha256(data).hexdigest()}  {name}\n"
                                for name, data in EXPECTED.items()).encode()).hexdigest()
# This runs in a process of its own, since other tests have modules named cohorts and layout.
CORPUS_WITH_A_TINY_SET = """
import sys
from cohorts import COHORTS, Cohort, Files, Repository, graph_paths, records
source = Repository("lab/genomes", sys.argv.pop(1))
COHORTS["tiny"] = Cohort(sys.argv.pop(1), [
    Files(source, "ref.fa.gz"), Files(source, "drafts/*.fasta"), Files(source, "graph.gfa", "path", graph_paths),
    Files(source, "all (complete).fasta.xz", "s{number:02}", records)])
import corpus
corpus.main()
"""


@dataclass
class Hub:
    clones: Path
    environment: dict[str, str]
    pinned: str
    changed: str

    def corpus(self, commit: str, root: Path, *options: str | Path) -> subprocess.CompletedProcess[str]:
        command = [sys.executable, "-B", "-c", CORPUS_WITH_A_TINY_SET, commit, DIGEST, root, "tiny", *options]
        return subprocess.run(command, cwd=DATASETS, env=self.environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def hub(tmp_path_factory: pytest.TempPathFactory) -> Hub:
    home = tmp_path_factory.mktemp("hub")
    (home / ".gitconfig").write_text(f'[url "{home.as_uri()}/"]\ninsteadOf = https://github.com/\n'
                                     "[uploadpack]\nallowFilter = true\n[user]\nname = t\nemail = t@example.org\n")
    environment = {"PATH": os.environ["PATH"], "HOME": str(home), "GIT_CONFIG_NOSYSTEM": "1",
                   "GIT_ALLOW_PROTOCOL": "file"}
    clone = home / "lab" / "genomes"
    (clone / "drafts").mkdir(parents=True)
    (home / "lab" / "genomes.git").symlink_to(clone / ".git")

    def git(*words: str) -> str:
        return subprocess.check_output(["git", *words], cwd=clone, env=environment, text=True).strip()

    def commit(files: dict[str, bytes]) -> str:
        for name, data in files.items():
            (clone / name).write_bytes(data)
        git("add", ".")
        git("commit", "-qm", "Genomes")
        return git("rev-parse", "HEAD")

    git("init", "-q")
    return Hub(clone.parent, environment, commit(FILES), commit({"drafts/a.fasta": b">a\r\nacgT\r\n"}))


def laid_out(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_download_gives_the_pinned_commit(hub: Hub, tmp_path: Path) -> None:
    result = hub.corpus(hub.pinned, tmp_path)
    assert result.returncode == 0, result.stderr
    assert laid_out(tmp_path / "tiny") == EXPECTED


def test_a_clone_gives_the_pinned_commit_whatever_is_checked_out(hub: Hub, tmp_path: Path) -> None:
    result = hub.corpus(hub.pinned, tmp_path, "--sources", hub.clones)
    assert result.returncode == 0, result.stderr
    assert laid_out(tmp_path / "tiny") == EXPECTED
    assert os.listdir(tmp_path) == ["tiny"]


def test_a_set_that_differs_by_a_base_is_refused(hub: Hub, tmp_path: Path) -> None:
    result = hub.corpus(hub.changed, tmp_path, "--sources", hub.clones)
    assert result.returncode == 1
    assert "tiny differs from the set that was measured" in result.stderr and DIGEST in result.stderr
    assert not (tmp_path / "tiny").exists()


def test_a_clone_without_the_commit_is_named(hub: Hub, tmp_path: Path) -> None:
    result = hub.corpus("1" * 40, tmp_path, "--sources", hub.clones)
    assert result.returncode == 1
    assert f"{hub.clones}/genomes/.git lacks commit {'1' * 40}" in result.stderr
