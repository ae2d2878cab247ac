"""Other programs that the tests run."""
import os
import shutil
import subprocess
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]
# No name resolves, so a page that needed the network would fail.
BROWSER_FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                 "--disable-background-networking", "--disable-component-update",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", *["--no-sandbox"] * (os.geteuid() == 0)]


def tool(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def commit_a_copy(origin):
    """A repository of the files as they are now, committed or not."""
    shutil.copytree(TOP, origin, ignore=shutil.ignore_patterns(".git", "build", "build-*", "hecate.store"))
    commit = "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m."
    for words in ("init",), ("add", "."), commit:
        tool("git", *words, cwd=origin)
    return origin
