"""Draw the pictures of the tutorials and the gallery. Run: python docs/images/draw.py [FOLDER]

A tutorial's pictures are those that its own code saves. By default they replace the ones here.
"""

import contextlib
import re
import shutil
import sys
import tempfile
from pathlib import Path

import gallery
import matplotlib.pyplot as plt
from PIL import Image, ImageOps

HERE = Path(__file__).resolve().parent
BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
COLOURS = 64  # a palette makes each file about four times smaller


def trimmed(image):
    """A long, low structure leaves most of its figure blank."""
    return ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), 8, "white")


def main(destination):
    """Draw them in a temporary folder, and save small copies in this one."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(HERE.parents[1] / "examples", "examples")
        for page in sorted(HERE.parent.glob("tutorials/*.md")):
            exec("\n".join(BLOCK.findall(page.read_text("utf-8"))), {})
        for name, axes in gallery.pictures():
            axes.figure.savefig(f"{name}.png", dpi=90)
            plt.close("all")
        for path in Path().glob("*.png"):
            with Image.open(path) as image:
                small = trimmed(image.convert("RGB")).quantize(COLOURS, Image.Quantize.FASTOCTREE)
            small.save(destination / path.name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else HERE)
