"""Objects that earlier releases pickled open whole. The files in ``stored`` are never made again."""

import pickle

import numpy as np
import pandas as pd
import pytest

from .conftest import HERE

pytestmark = pytest.mark.skipif(pd.__version__.startswith("2."), reason="pandas 2 cannot open the frames of pandas 3")


def stored(name):
    return pickle.loads((HERE / "stored" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["release1_penalised", "release2_penalised", "release3_penalised", "release3_tested"])
def test_a_stored_model_has_every_result(name):
    model = stored(name)
    edges, names = model.edges_, pd.Index(model.feature_names_in_)
    ends = names.get_indexer(edges.source), names.get_indexer(edges.target)
    assert len(edges) == model.to_networkx().number_of_edges() == model.adjacency_.sum() / 2 == 10
    assert np.allclose(model.partial_correlation_[ends], edges.partial_correlation)
    assert model.precision_.shape == model.covariance_.shape == model.correlation_.shape == (12, 12)
    assert len(model.location_) == 12 and repr(model)
    if name.startswith("release3"):
        assert len(model.modules_) == 12
    else:
        with pytest.raises(AttributeError, match="Fit it again"):
            _ = model.modules_
    data = pd.DataFrame(
        np.random.default_rng(0).multivariate_normal(model.location_, model.covariance_, 80), None, names
    )
    assert np.isfinite(model.score(data)) and len(model.edge_confidence(data, 2))
    assert pickle.loads(pickle.dumps(model)).edges_.equals(edges)
    assert len(model.fit(data).edges_) and len(model.modules_) == 12


def test_a_stored_contrast_has_its_tables():
    contrast = stored("release3_contrast")
    assert (contrast.levels, contrast.sizes) == (("control", "treated"), (300, 300))
    assert contrast.edges.difference[0] == pytest.approx(-0.7177185) and contrast.p_value < 0.001
    assert "q_value" in contrast.modules and isinstance(contrast.notes, list)
    assert "STR1" in repr(contrast) and "STR1" in contrast._repr_html_()
