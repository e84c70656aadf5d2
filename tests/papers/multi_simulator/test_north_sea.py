import hashlib
import http.server
import threading

import numpy as np
import pytest

from ecosemble.combine.fit import fit_ensemble
from ecosemble.errors import EcosembleError, InputError
from ecosemble.papers.multi_simulator.north_sea import PRIORS, read_north_sea
from ecosemble.papers.multi_simulator.north_sea_files import north_sea_files
from ecosemble.papers.outside_data import NORTH_SEA, download
from ecosemble.sampling.nuts_chains import Effort

CONTENT = b"stands in for the data"


@pytest.fixture
def server(monkeypatch):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(404 if self.path == "/missing" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(CONTENT[:5] if self.path == "/cut" else CONTENT)

    monkeypatch.setenv("no_proxy", "*")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def test_a_download_with_the_right_digest_is_kept(server, tmp_path):
    download(tmp_path / "data", f"{server}/whole", hashlib.sha256(CONTENT).hexdigest())
    assert (tmp_path / "data").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("path", "pinned", "message"),
    [("whole", b"other", "has the sha256"), ("cut", CONTENT, "has the sha256"), ("missing", CONTENT, "404")],
)
def test_any_other_download_leaves_no_file(server, tmp_path, path, pinned, message):
    with pytest.raises(EcosembleError, match=message):
        download(tmp_path / "data", f"{server}/{path}", hashlib.sha256(pinned).hexdigest())
    assert not list(tmp_path.iterdir())


def test_the_wrong_files_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"SSB_obs.csv: there is no such file"):
        north_sea_files(tmp_path)
    (tmp_path / "x.RData").write_bytes(CONTENT)
    with pytest.raises(InputError, match=r"not a readable .RData"):
        read_north_sea(north_sea_files(tmp_path / "x.RData"))


def test_the_pinned_file_and_its_csvs_agree(shared_data):
    file = shared_data / "north_sea" / "northseamsy.RData"
    assert hashlib.sha256(file.read_bytes()).hexdigest() == NORTH_SEA.sha256
    from_r, from_csv = (read_north_sea(north_sea_files(path)) for path in (file, file.parent))
    assert from_r.species == from_csv.species == ("N.pout", "Herring", "Cod", "Sole")
    for one, other in zip(from_r.sources, from_csv.sources, strict=True):
        for part in ("years", "values", "covariance", "members"):
            np.testing.assert_allclose(getattr(one, part), getattr(other, part), rtol=1e-12)


def test_the_posterior_matches_ecoensembles(shared_data):
    evidence = read_north_sea(north_sea_files(shared_data / "north_sea"))
    draws = fit_ensemble(evidence, PRIORS, Effort(2, 100, 150, 0.8, 6, extensions=0), seed=0, threads=2).draws
    steps = draws["truth_step_covariance"].diagonal(axis1=2, axis2=3)
    # The chains are short, so each mean need only lie within the vignette's posterior standard deviation.
    for ours, theirs, sd in [
        (-draws["shared_long_term"], [1.37, 0.12, -0.06, 0.53], 0.4),
        (steps, [0.039, 0.024, 0.026, 0.067], [0.008, 0.005, 0.005, 0.013]),
        (draws["shared_persistence"], [0.86, 0.61, 0.54, 0.69], [0.07, 0.14, 0.36, 0.14]),
    ]:
        assert np.all(np.abs(ours.mean(axis=(0, 1)) - theirs) < sd)
