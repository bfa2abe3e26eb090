"""The package as users get it: built, installed outside the checkout, and seen through a browser."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from support import COMMAND, OFFLINE, PIP, ROOT, browser_page, free_port, gone, pip_install, program, shell, wait_for


def installed(source):
    environment = pip_install(source)
    home = subprocess.check_output([sys.executable, "-c", "import nwfs_lab; print(nwfs_lab.__file__)"], env=environment)
    assert Path(home.decode().strip()).is_relative_to(Path.cwd())
    return environment


def test_from_a_git_url():
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    program("git")
    done = shell("run", "experiment=quickstart", "--dry-run", env=installed(f"git+{ROOT.as_uri()}"))
    assert "8 runs, 600 solves" in done.stdout


def test_from_a_wheel_to_the_mlflow_ui():
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", "dist", ROOT], check=True)
    environment = installed(next(Path("dist").glob("*.whl")))
    overrides = ["heuristic=ait,cfi", "instances.max_jobs=50", "alpha=0,0.25,0.5,0.75,1", "r=1,6", "report=false"]
    done = shell("run", *overrides, env=environment)
    assert done.returncode == 0, done.stderr
    summary = pd.read_csv("outputs/taillard/summary.csv").sort_values("arpd")
    assert summary["solves"].tolist() == [60] * 20
    summary = summary.query("alpha == 0 and r == 1")  # the first comparison

    command = [*COMMAND, "ui", "--port", str(free_port())]  # another test may be starting a server on the usual one
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as ui:
        try:
            link = ui.stdout.readline().strip()
            assert link.startswith("http://127.0.0.1:")
            server = psutil.Process(ui.pid).children(recursive=True)
            with browser_page() as page:
                page.goto(link)
                names = [f"{row.heuristic} alpha={row.alpha} r={row.r}" for row in summary.itertuples()]
                for name in names:
                    page.get_by_text(name, exact=True).first.wait_for()
                cells = page.locator('[role="gridcell"][col-id="metrics.`arpd`"]')
                wait_for(lambda: cells.count() == 2)
                shown = sorted(float(text.rstrip(".…")) for text in cells.all_inner_texts())
                assert shown == pytest.approx(summary["arpd"].tolist(), abs=0.01)

                for index in (0, 1):
                    page.locator(f'[row-index="{index}"] input[type="checkbox"]').first.check()
                page.get_by_role("button", name="Compare", exact=True).click()
                page.get_by_text("Comparing 2 Runs").wait_for()
                for name in names[:2]:
                    page.get_by_text(name, exact=True).first.wait_for()
        finally:
            ui.terminate()
    wait_for(lambda: gone(server))
