"""scripts/layers.py, on small trees."""
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "scripts" / "layers.py"
SOUND = {"include/hecate.h": [], "base/a.h": ["hecate.h"], "base/a.c": ["base/a.h"], "base/b.h": ["base/a.h"],
         "src/item/c.h": ["base/b.h"], "src/ops/d.h": ["item/c.h"], "src/cli/e.h": ["hecate.h"],
         "src/cli/commands/f.c": ["e.h"]}


def check(root, files):
    for name, includes in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("#include <stdio.h>\n" + "".join(f'#include "{other}"\n' for other in includes))
    done = subprocess.run([sys.executable, "-B", SCRIPT, root], capture_output=True, text=True)
    return done.returncode, done.stderr


def test_includes_that_point_down_pass(tmp_path):
    assert check(tmp_path, SOUND) == (0, "")


@pytest.mark.parametrize("name, includes, said", [
    ("src/item/x.c", ["ops/d.h"], "src/item/x.c:2: includes src/ops/d.h, which is not below src/item"),
    ("src/item/x.c", ["../ops/d.h"], "includes src/ops/d.h"),
    ("src/cli/x.c", ["base/a.h"], "only hecate.h and itself"),
    ("base/a.c", ["base/b.h"], "a cycle"),
    ("src/new/x.c", [], "src/new/x.c: is in no layer")])
def test_each_kind_of_fault_is_named(tmp_path, name, includes, said):
    status, findings = check(tmp_path, SOUND | {name: includes})
    assert status == 1 and said in findings
