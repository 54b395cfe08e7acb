"""Modules, traits and small experiments on the Network page."""

import pandas as pd

from ..test_correlation import two_conditions
from ..test_partition import planted


def test_modules_stay_put_while_the_edges_change_and_show_their_traits(visit):
    data, factors, _ = planted()
    page = visit().upload(
        ("d.csv", data.to_csv().encode()), ("s.csv", pd.DataFrame({"weight": factors[1]}).to_csv().encode())
    )
    groups = page.colours
    assert page.set("Exact number of edges", 12).colours == groups and len(set(groups)) == 4
    assert "rises with weight" in page.tab("network_tab", "Modules").text
    assert sum("Rises" in (group or "") for group in page.click("Colour the network by it").colours) in (16, 17)


def test_a_small_experiment_opens_on_coexpression_and_can_leave_it(visit):
    page = visit().upload(("d.csv", two_conditions().T.rename_axis("gene").to_csv().encode()))
    assert page.result.graph.plain and "Direct ones would take about" in page.text and "One contrast" in page.text
    assert (
        page.result.variables.modules
        and not page.result.graph.unproven.any()
        and not page.component("ranking")["doubted"]
    )
    assert page.set("Exact number of edges", 40).result.graph.plain
    assert "Suspect cells" in page.go("outliers").text
    assert not page.go("network").set("Network", "tested").result.graph.plain
