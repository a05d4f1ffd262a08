import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pandas as pd
import pytest

from village_sim.inputs import download
from village_sim.inputs.cases import read_cases

SERIES = b"Province/State,Country/Region,Lat,Long,3/13/20,3/14/20\n,Japan,0,0,10,30\n"
POPULATION = b"iso3,Country_Region,Population\nJPN,Japan,16000\n"


class Archive(BaseHTTPRequestHandler):
    """Serves the archive. The last file meets each of the server's `faults` in turn."""

    def do_GET(self):
        self.server.paths.append(self.path)
        body, fault = SERIES, None
        if "UID" in self.path:
            body, fault = POPULATION, self.server.faults.pop(0) if self.server.faults else None
        if fault == "stall":
            self.server.finished.wait()
            return
        body = b"<html>Please sign in</html>" if fault == "login page" else body
        self.send_response(fault if isinstance(fault, int) else 200)
        self.send_header("Content-Length", str(10**12 if fault == "huge" else len(body)))
        self.end_headers()
        self.wfile.write(body[:-3] if fault == "cut short" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(empty_cache, monkeypatch):
    monkeypatch.setattr(download, "_FIRST_PAUSE_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Archive) as server:
        server.paths, server.faults, server.finished = [], [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/data"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_commands_use_the_download_when_given_no_file(server, cli, tmp_path):
    assert cli("download", "--url", server.url).status == 0
    assert "/data/csse_covid_19_time_series/time_series_covid19_deaths_global.csv" in server.paths
    assert read_cases(None, outcomes=True).deaths["Japan"].tolist() == [10, 30]
    assert "already" in cli("download", "--url", server.url).out
    assert len(server.paths) == 4

    (tmp_path / "teams.csv").write_text("country,people\nJapan,100")
    (tmp_path / "own.csv").write_text("date,country,new_cases\n2020-03-14,JPN,20")
    for cases in ((), ("own.csv",)):
        arguments = (
            "--delegations",
            "teams.csv",
            "--date",
            "2020-03-14",
            "--out",
            "out",
            "--force",
        )
        assert cli("arrivals", *cases, *arguments).status == 0
        assert pd.read_csv("out/arrivals.csv")["expected_infected"].tolist() == [1]


def test_passing_faults_are_retried(server, cli):
    server.faults = [503, "cut short"]
    assert cli("download", "--url", server.url, "--retries", 2).status == 0
    assert read_cases(None).population["Japan"] == 16_000


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([404], "Not Found"),
        ([500, 500], "Internal Server Error"),
        (["cut short"] * 2, "broke off"),
        (["stall"] * 2, "timed out"),
        (["login page"], "not the expected table"),
        (["huge"], "far larger"),
    ],
)
def test_a_failure_leaves_no_file(server, cli, empty_cache, faults, message):
    server.faults = list(faults)
    outcome = cli("download", "--url", server.url, "--retries", 1, "--timeout", 1)
    assert (outcome.status, message in outcome.err) == (1, True)
    assert not [path for path in empty_cache.rglob("*") if path.is_file()]


def test_a_failed_refresh_keeps_the_earlier_copy(server, cli):
    cli("download", "--url", server.url)
    server.faults = ["login page"]
    assert cli("download", "--url", server.url, "--force").status == 1
    assert read_cases(None).population["Japan"] == 16_000


@pytest.mark.parametrize("option", [("--url", "archive"), ("--timeout", "nan"), ("--retries", -1)])
def test_bad_options(server, cli, option):
    outcome = cli("download", "--url", server.url, *option)
    assert (outcome.status, option[0] in outcome.err, server.paths) == (2, True, [])
