"""Draw the manual's pictures from its own examples: python docs/tools/pictures.py. It needs Chromium."""

import contextlib
import io
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image

DOCS = Path(__file__).resolve().parents[1]
sys.path.append(str(DOCS.parent / "tests"))

from manual import blocks_of, commands_in, saved_name  # noqa: E402
from support import COMMAND, browser_page  # noqa: E402

MAX_WIDTH, COLOURS = 1200, 64


def follow(page: str, wanted: str) -> None:
    """Save a page's files, and run its first command that has the wanted text."""
    for block in blocks_of(DOCS / page):
        if name := saved_name(block):
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(block.text, encoding="utf-8")
        for words in commands_in(block) if block.language == "sh" else ():
            if wanted in shlex.join(words):
                subprocess.run([*COMMAND, *words[1:]], check=True, capture_output=True)
                return
    raise LookupError(f"{page} has no command with {wanted}.")


def keep(name: str, png: bytes) -> None:
    """Few colours keep it small."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.thumbnail((MAX_WIDTH, 10 * MAX_WIDTH))
    image.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(DOCS / "pictures" / f"{name}.png", optimize=True)


def photograph(page: Any, file: str, first: str, last: str, width: int) -> bytes:
    """From the top of one element to the bottom of another."""
    page.set_viewport_size({"width": width, "height": 1200})
    page.goto(Path(file).resolve().as_uri())
    top, bottom = (page.locator(selector).first.bounding_box() for selector in (first, last))
    y = max(top["y"] - 16, 0)
    clip = {"x": 0, "y": y, "width": width, "height": bottom["y"] + bottom["height"] + 4 - y}
    return page.screenshot(clip=clip, full_page=True)


@contextlib.contextmanager
def mlflow_link(name: str) -> Iterator[str]:
    with subprocess.Popen([*COMMAND, "ui", name, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()


def main() -> None:
    shutil.copy(DOCS / "tutorials" / "synthetic_log.csv", ".")
    follow("index.md", "--gantt")
    keep("gantt", Path("gantt.png").read_bytes())
    follow("how-to/due-dates.md", "--gantt")
    keep("late", Path("late.png").read_bytes())
    follow("tutorials/plant.md", "template")
    follow("tutorials/plant.md", "--gantt")
    keep("plant", Path("monday.png").read_bytes())
    follow("tutorials/hospital.md", "--save-profile")
    follow("tutorials/hospital.md", "--page")
    follow("how-to/fronts.md", "name=fronts")
    keep("attainment", next(Path("outputs/fronts/figures").glob("*attainment.png")).read_bytes())
    follow("how-to/sweep.md", "name=first")
    with browser_page(device_scale_factor=1.25) as page:
        keep("sheet", photograph(page, "day.html", "h1", "table >> nth=-1", 860))
        keep("verdict", photograph(page, "outputs/first/report.html", "h2", "table", 960))
        with mlflow_link("first") as link:
            page.set_viewport_size({"width": 1440, "height": 420})
            page.goto(link)
            page.get_by_role("link", name="neh").first.wait_for(timeout=60_000)
            page.wait_for_timeout(2000)  # for the table's columns to settle
            keep("mlflow", page.screenshot())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main()
