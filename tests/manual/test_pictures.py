"""The gallery leaves nothing out, and code draws its pictures."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import convexrel as cr
from convexrel._uncertainty.convex import ConvexSet

ROOT = Path(__file__).parents[2]
IMAGES = ROOT / "docs" / "images"
GALLERY = (ROOT / "docs" / "gallery.md").read_text("utf-8")


def test_the_gallery_has_every_plot():
    assert sorted(re.findall(r"`(\w+)` !\[", GALLERY)) == sorted(cr.plot.__all__)


def test_the_gallery_has_every_kind_of_set():
    classes = {name: each for name in cr.__all__ if isinstance(each := getattr(cr, name), type)}
    kinds = {name for name, each in classes.items() if issubclass(each, ConvexSet)}
    drawn = set(re.findall(r"cr\.(\w+)\(", (IMAGES / "gallery.py").read_text("utf-8")))
    assert kinds - drawn == {"Mixed", "Fixed"}  # which have no shape of their own


def test_every_picture_is_shown_and_small():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/**/*.md"))
    sizes = {path.name: path.stat().st_size for path in IMAGES.glob("*.png")}
    assert set(re.findall(r"images/(\w+\.png)", pages)) == sizes.keys()
    assert max(sizes.values()) < 40_000


@pytest.mark.slow
def test_the_script_draws_them_all(tmp_path):
    subprocess.run([sys.executable, IMAGES / "draw.py", tmp_path], check=True)
    others = {path.name for path in IMAGES.glob("*.png")} - {p.name for p in tmp_path.iterdir()}
    assert others == {"index.png", "peers.png"}  # by index.py and benchmarks/peers.py
