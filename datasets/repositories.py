"""Reads files of GitHub repositories at pinned commits.

They come from git's objects and not from a checkout, which would take as much disk again and may change line ends.
"""
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path


@dataclass(frozen=True)
class Repository:
    name: str
    commit: str
    # A sparse download gets each file when it is read, by a request of its own. That suits a few files, not hundreds.
    sparse: bool = True

    @property
    def url(self) -> str:
        return f"https://github.com/{self.name}.git"


def git(folder: Path, *words: str) -> bytes:
    # GitHub asks for a password when a repository is gone, and that should fail rather than wait.
    return subprocess.check_output(["git", "--git-dir", folder, *words], env={**os.environ, "GIT_TERMINAL_PROMPT": "0"})


def read_blobs(folder: Path, blobs: dict[str, str]) -> Iterator[tuple[str, bytes]]:
    """`blobs` has the object id of each path. One process serves them all, as there may be a hundred thousand."""
    with tempfile.TemporaryFile() as ids:
        ids.write("".join(blob + "\n" for blob in blobs.values()).encode())
        ids.seek(0)
        with subprocess.Popen(["git", "--git-dir", folder, "cat-file", "--batch=%(objectsize)"],
                              stdin=ids, stdout=subprocess.PIPE) as child:
            assert child.stdout is not None
            for path in blobs:
                size = child.stdout.readline().strip()
                data = child.stdout.read(int(size)) if size.isdigit() else None
                if data is None or child.stdout.read(1) != b"\n":
                    sys.exit(f"cannot read {path} from {folder}")
                yield path, data


@dataclass
class Clones:
    """A repository is read from its clone in `existing` if it has one there. Otherwise it goes into `downloads`."""
    downloads: Path
    existing: Path | None = None

    def files(self, repository: Repository, pattern: str) -> Iterator[tuple[str, bytes]]:
        """The path and bytes of each file that matches a shell pattern, in the order of the paths."""
        folder = self.find(repository) or self.download(repository)
        try:
            listing = os.fsdecode(git(folder, "ls-tree", "-r", "-z", repository.commit))
        except subprocess.CalledProcessError:
            sys.exit(f"{folder} lacks commit {repository.commit}: fetch it from {repository.url}")
        entries = (entry.split("\t", 1) for entry in listing.split("\0")[:-1])
        blobs = {path: details.split()[2] for details, path in entries if fnmatchcase(path, pattern)}
        if not blobs:
            sys.exit(f"{repository.name} has no {pattern} at {repository.commit}")
        return read_blobs(folder, blobs)

    def find(self, repository: Repository) -> Path | None:
        """The git directory of a clone, bare or not, under the name that `git clone` gives it."""
        if self.existing is None:
            return None
        name = repository.name.split("/")[1]
        places = (self.existing / place for place in (f"{name}/.git", f"{name}.git", name))
        return next((place for place in places if place.exists()), None)

    def download(self, repository: Repository) -> Path:
        """The one commit, without its history. A download appears whole or not at all."""
        folder = self.downloads / f"{repository.name}-{repository.commit}"
        if not folder.exists():
            print(f"downloading {repository.url} at {repository.commit[:7]}", file=sys.stderr)
            partial = folder.with_name(folder.name + ".partial")
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir(parents=True)
            git(partial, "init", "--quiet", "--bare")
            git(partial, "remote", "add", "origin", repository.url)
            try:
                git(partial, "fetch", "--depth=1", "--no-tags", *(["--filter=blob:none"] if repository.sparse else []),
                    "origin", f"{repository.commit}:refs/heads/pinned")
            except subprocess.CalledProcessError:
                sys.exit(f"cannot download {repository.url}; if you have a clone, name its parent with --sources")
            partial.rename(folder)
        return folder
