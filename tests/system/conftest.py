"""Tests that take the program out into a lab: packages, browsers and workflow managers. They run on the plain build."""
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "cli"))
sys.path.append(str(Path(__file__).resolve().parents[2] / "workflow"))
