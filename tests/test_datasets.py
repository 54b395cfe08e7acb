import http.server
import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import robgraph_core as rg
from robgraph_core.analysis import examples as datasets

from .conftest import shared


@pytest.fixture
def published(tmp_path, monkeypatch):
    """A local server in place of the real address, and an empty cache."""
    folder = tmp_path / "served"
    folder.mkdir()
    server = http.server.HTTPServer(("127.0.0.1", 0), partial(http.server.SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    address = f"http://127.0.0.1:{server.server_port}/Gene.rda"
    monkeypatch.setattr(datasets, "_GENES", replace(datasets._GENES, addresses=(address,)))
    monkeypatch.setenv("ROBGRAPH_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("ROBGRAPH_DATA_DIR", raising=False)
    yield folder, server
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(("name", "credit"), [("simulated", "Simulated, not measured"), ("breast_cancer", "Wolberg")])
def test_offline_examples_have_groups_and_credit(name, credit):
    table, groups = rg.load_example(name)
    assert list(groups.index) == list(table.data.columns)
    assert credit in table.notes[0]


@pytest.mark.parametrize(
    ("name", "data", "groups"),
    [("arabidopsis", "arabidopsis", "arabidopsis_pathways"), ("sp500", "sp500_prices", "sp500_sectors")],
)
def test_the_papers_data_comes_from_the_data_folder(monkeypatch, name, data, groups):
    monkeypatch.setenv("ROBGRAPH_DATA_DIR", str(shared("data")))
    table, found = rg.load_example(name)
    np.testing.assert_allclose(table.data, rg.read_table(shared(f"data/{data}.csv")).data)
    assert found.to_dict() == rg.read_groups(shared(f"data/{groups}.csv")).to_dict()


def test_a_download_is_cached(published):
    served = published[0] / "Gene.rda"
    served.write_bytes(shared("data/Gene.rda").read_bytes())
    assert rg.load_example("arabidopsis")[0].data.shape == (118, 39)
    served.unlink()
    assert rg.load_example("arabidopsis")[0].data.shape == (118, 39)


def test_wrong_bytes_and_being_offline_get_plain_messages(published, monkeypatch):
    folder, server = published
    (folder / "Gene.rda").write_bytes(b"something else")
    with pytest.raises(rg.InputError, match="checksum"):
        rg.load_example("arabidopsis")
    server.shutdown()
    server.server_close()
    with pytest.raises(rg.InputError, match="internet connection"):
        rg.load_example("arabidopsis")
    monkeypatch.setenv("ROBGRAPH_DATA_DIR", str(folder))
    with pytest.raises(rg.InputError, match="not the published file"):
        rg.load_example("arabidopsis")
