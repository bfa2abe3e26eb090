"""The VRF benchmark, from a server on this machine. Stand-ins with a catalogue of their own take its place."""

import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

from nwfs_lab import InputError, Instance
from nwfs_lab.instances import catalogue, vrf
from support import BARE, cli, free_port, results, sample, write

MEMBERS = [vrf.Member(10, machines, number) for machines in (5, 10, 15, 20) for number in range(1, 11)]


@pytest.fixture(autouse=True)
def _own_cache(monkeypatch):
    monkeypatch.setattr(vrf, "cache_folder", lambda: Path("cache").absolute())
    monkeypatch.setattr(vrf, "URL", f"http://127.0.0.1:{free_port()}")  # where nothing answers
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture
def stand_ins(monkeypatch):
    made = []
    for member in MEMBERS:
        times = np.random.default_rng(member).integers(1, 99, member[:2])
        rows = ("".join(f"  {machine}  {time}" for machine, time in enumerate(row)) for row in times)
        write(f"served/{member.file}", "\n".join([f"10  {member.machines}", *rows]))
        made.append(Instance(times, member.name))
        known = catalogue.Known(1, False, "a test", member.name)
        monkeypatch.setitem(catalogue.entries(), (made[-1].digest, "makespan"), known)
    return made


@pytest.fixture
def server():
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=Path("served").absolute())) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{http.server_port}", asked
        http.shutdown()


def test_it_is_fetched_once_and_a_damaged_file_again(stand_ins, server):
    url, asked = server
    found = vrf.vrf(max_jobs=10, url=url)
    assert (found, [one.name for one in found], len(asked)) == (stand_ins, [one.name for one in stand_ins], 40)
    assert vrf.vrf(max_jobs=10) == stand_ins
    write("cache/vrf/small/vrf_010_10_10.txt", "10 10\n0 1")
    assert (vrf.vrf(max_jobs=10, url=url), asked[40:]) == (stand_ins, ["/small/vrf_010_10_10.txt"])


@pytest.mark.parametrize("content", ["<html>Please log in</html>", None])
def test_a_wrong_file_is_refused_and_not_kept(content, stand_ins, server):
    write("served/small/vrf_010_05_02.txt", content or Path("served/small/vrf_010_05_03.txt").read_text())
    with pytest.raises(InputError, match="is not VFR10_5_2, and is not kept"):
        vrf.vrf(max_jobs=10, url=server[0])
    assert not Path("cache/vrf/small/vrf_010_05_02.txt").exists()
    with pytest.raises(InputError, match="does not have the times of VFR10_5_2"):
        vrf.vrf(max_jobs=10, folder="served")


def test_without_a_network_it_says_how_to_give_a_copy(stand_ins, capsys):
    words = ["run", *BARE, "heuristic=spt", "instances=vrf", "instances.max_jobs=10", "reference=best_found"]
    code, _, error = cli(capsys, *words)
    assert (code, "set instances.folder" in error, "Traceback" in error) == (2, True, False)
    Path("served/small/vrf_010_05_01.txt").rename("served/VFR10_5_1_Gap.txt")
    assert cli(capsys, *words, "instances.folder=served")[0] == 0
    assert results()["instance"].tolist() == [member.name for member in MEMBERS]
    assert "lacks VFR20_5_1" in cli(capsys, *words, "instances.folder=served", "instances.max_jobs=20")[2]


def test_the_real_files_have_the_names_and_digests_that_are_asked_for(server):
    with tarfile.open(sample("instances/vrf.tar.xz")) as file:
        file.extractall("served", filter="data")
    members = [vrf.Member(*size, number) for size in vrf.SIZES for number in range(1, 11)]
    assert {Path("served/vrf", member.file) for member in members} == set(Path("served").rglob("*.txt"))
    assert len(set(vrf.vrf(min_jobs=60, max_jobs=100, url=f"{server[0]}/vrf"))) == 70
