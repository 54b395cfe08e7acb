"""From picture to finding."""


def test_focus_and_back_with_a_figure_of_what_is_on_screen(visit):
    app = visit()
    app.click("Focus").choose("A variable", "CYC1")
    names = app.view("v.data.names")
    assert "CYC1" in names and len(names) == app.view("v.painters[0].labels.length") < 12
    figure = app.click("Downloads", "tab").download("Figure (SVG)").decode()
    assert all(f">{name}<" in figure for name in names) and "IMM1" not in figure
    app.click("Whole network").expect_edges(70)
    app.viewer.get_by_label("Only edges between groups").check()
    app.viewer.get_by_label("Hide isolated").check()
    linked = set().union(*app.idle().idle().drawn_edges())
    figure = app.download("Figure (SVG)").decode()
    assert {name for name in app.view("v.data.names") if f">{name}<" in figure} == linked


def test_a_pasted_list_is_fitted_alone(visit):
    app = visit().click("Focus")
    app.page.get_by_label("Or paste a list").fill("cyc1, CYC2\nCYC3 nonesuch")
    app.page.keyboard.press("Control+Enter")
    app.page.get_by_text("Not in the data: nonesuch").wait_for()
    assert app.idle().click("Fit only these").view("v.data.names") == ["CYC1", "CYC2", "CYC3"]


def test_the_walk_through_of_two_conditions(visit):
    app = visit().choose("Example", "Simulated trial").click("Adjust for it").go("Compare")
    app.click("Two conditions", "radio").choose("Column with the conditions", "condition")
    assert frozenset(["STR1", "STR2"]) in app.drawn_edges(2)
    x, y = app.view(
        "['px', 'py'].map((axis) => { const { edges, [axis]: at } = v.painters[2]; return "
        "(at[edges.first[0]] + at[edges.second[0]]) / 2; })"
    )
    app.viewer.locator("canvas").nth(2).click(position={"x": x, "y": y})
    app.page.get_by_role("dialog").get_by_text("It differs").wait_for()
    assert app.idle().page.get_by_role("dialog").locator(".js-plotly-plot").count() == 2 and not app.alerts()
