"""What the Modules page shows, from the core: other cuts, a module's core, and its figures."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import robgraph_core as rg
from robgraph_core.modules.partition import find_modules
from robgraph_core.plotting import module_figures
from robgraph_core.plotting.style import FigureStyle
from robgraph_core.plotting.trait_charts import trait_grid
from robgraph_core.results.module_core import module_core
from robgraph_core.results.module_profile import module_profile
from robgraph_core.settings import ModuleSettings

from .conftest import pairs
from .test_partition import planted

pytestmark = pytest.mark.filterwarnings("ignore::robgraph_core.RobGraphWarning")


def questionnaire(seed, n=500):
    """Three scales of eight items. Every second item is reverse-worded, and some people tend to agree."""
    rng = np.random.default_rng(seed)
    scales = np.repeat(rng.normal(size=(n, 3)), 8, axis=1) * np.tile([1, -1], 12)
    answers = 3 + 0.67 * scales + 0.33 * rng.normal(size=(n, 1)) + 0.66 * rng.normal(size=(n, 24))
    return pd.DataFrame(answers.round().clip(1, 5)).add_prefix("item").add_prefix("P", axis=0)


@pytest.fixture(scope="module")
def result():
    data, factors, truth = planted()
    sheet = pd.DataFrame({"$weight$": factors[0], "arm": np.where(factors[1] > 0, "<b>", "control")})
    return rg.analyze(data, samples=sheet, groups={f"Set{k}": truth.index[truth == k].tolist() for k in range(3)})


@pytest.mark.parametrize("seed", range(1, 5))
def test_modules_of_ratings_keep_reversed_items_with_their_scale(seed):
    found = find_modules(questionnaire(seed)).modules
    assert adjusted_rand_score(np.arange(24) // 8, found) == 1


def test_only_modules_that_mirror_each_other_are_said_to(result):
    assert rg.analyze(questionnaire(1), unsigned_modules=False).variables.relations.come_in_opposite_pairs
    assert not result.variables.relations.come_in_opposite_pairs


def test_resolution_chooses_between_the_levels_of_nested_modules():
    rng = np.random.default_rng(0)
    broad, narrow = (np.repeat(rng.normal(size=(400, k)), 48 // k, axis=1) for k in (3, 6))
    values = broad + 0.45 * narrow + 0.7 * rng.normal(size=(400, 48))
    for resolution, size in ((0.25, 16), (2, 8)):
        found = find_modules(values, ModuleSettings(module_resolution=resolution)).modules
        assert adjusted_rand_score(np.arange(48) // size, found) == 1


def test_hubs_have_the_highest_membership(result):
    for module, hubs in zip(result.modules.module, result.modules.hubs, strict=True):
        members = result.members[result.members.module == module]
        assert hubs.split("; ") == members.nlargest(3, "membership").symbol.tolist()


@pytest.mark.parametrize("drawn", [{}, {"graph": "correlation"}, {"graph": "glasso", "n_edges": 5}])
def test_a_core_is_connected_and_its_direct_edges_are_those_that_pass_whatever_is_drawn(result, drawn):
    core = module_core(rg.analyze(planted()[0], **drawn), 0, size=20)
    edges = [frozenset([core.names[a], core.names[b]]) for a, b in zip(core.first, core.second, strict=True)]
    web = nx.Graph(map(tuple, edges))
    assert len(web) == 20 and nx.is_connected(web) and set(result.modules.hubs[0].split("; ")) <= set(web)
    direct = {edge for edge, code in zip(edges, core.styles, strict=True) if "Direct" in core.edge_styles[code].label}
    passing = pairs(rg.analyze(planted()[0]).edges)
    assert direct == {edge for edge in passing if edge <= set(web)}


def test_figures_keep_names_as_text_and_refuse_too_little_room(result):
    variables, style = result.variables, FigureStyle("A title", height=None)
    profile = module_profile(variables, 0)
    grid = trait_grid(variables.relations, result.modules.module)
    for draw, content, expected in (
        (module_figures.traits_chart, grid, "$weight$"),
        (module_figures.enrichment_chart, profile, "Set0"),
        (module_figures.membership_chart, profile, "Correlation with $weight$"),
        (module_figures.eigengene_chart, module_profile(variables, 1, "arm"), "&lt;b&gt;"),
        (module_figures.members_chart, profile, profile.members.symbol.iloc[0]),
    ):
        svg = draw(content).figure("svg", style).decode()
        assert f">{expected}<" in svg and ">A title<" in svg
        with pytest.raises(rg.InputError, match="does not fit"):
            draw(content).figure("svg", FigureStyle(width=40, text_size=20))
