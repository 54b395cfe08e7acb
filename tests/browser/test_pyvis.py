"""The notebook's interactive view."""

import pytest

from ..test_echo import NAMES, hostile_result


@pytest.mark.parametrize("in_notebook", [False, True])
def test_pyvis_draws_our_picture_offline_with_names_as_text(browser, tmp_path, in_notebook):
    result, path, faults = hostile_result(), tmp_path / "page.html", []
    network = result.to_pyvis()
    if in_notebook:
        path.write_text(f"<meta charset=utf-8>{network._repr_html_()}", encoding="utf-8")
    else:
        network.save_graph(str(path))
    with browser.new_context() as context:
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        frame = page.frames[-1]
        canvas = frame.wait_for_selector("canvas")
        drawn = frame.evaluate(
            "Object.values(network.body.nodes).map(n => [n.options.label, n.x, n.y, n.options.color.background])"
        )
        picture = result.picture(result.analysis.view.of_everything())
        labels, x, y, colours = map(list, zip(*drawn, strict=True))
        assert labels == NAMES
        assert colours == [picture.colouring.legend[code].colour for code in picture.colouring.codes]
        assert x + y == pytest.approx(40 * picture.positions.T.ravel(), abs=1)
        canvas.hover(position=frame.evaluate("name => network.canvasToDOM(network.getPosition(name))", NAMES[3]))
        assert NAMES[3] in frame.wait_for_selector(".vis-tooltip").inner_text()
        assert "<script>g" in frame.inner_text("ul") and not frame.query_selector("a")
    assert faults == []


def solver_is(name, setting):
    return f"network.physics.options.enabled && network.physics.options.solver === '{name}' && {setting}"


SOLVER = "network.physics.modelOptions"
SMOOTH = (
    "Object.values(network.body.edges).every(e => e.options.smooth.enabled && e.options.smooth.type === 'cubicBezier')"
)
CALLS = {
    "none": (
        lambda net: None,
        "!network.physics.options.enabled && Object.values(network.body.edges).every("
        "e => !e.options.smooth.enabled && !e.options.color.inherit) && !document.querySelector('.vis-configuration')",
    ),
    "show_buttons": (
        lambda net: net.show_buttons(filter_=["physics"]),
        "document.querySelector('#buttons .vis-config-header')?.innerText === 'physics'",
    ),
    "toggle_physics": (lambda net: net.toggle_physics(True), "network.physics.options.enabled"),
    "physics stays off": (
        lambda net: (net.toggle_physics(False), net.barnes_hut()),
        "!network.physics.options.enabled",
    ),
    "barnes_hut": (
        lambda net: (net.repulsion(), net.barnes_hut(), net.barnes_hut(gravity=-123)),
        solver_is("barnesHut", f"{SOLVER}.gravitationalConstant === -123"),
    ),
    "force_atlas_2based": (
        lambda net: net.force_atlas_2based(gravity=-12),
        solver_is("forceAtlas2Based", f"{SOLVER}.gravitationalConstant === -12"),
    ),
    "repulsion": (lambda net: net.repulsion(77), solver_is("repulsion", f"{SOLVER}.nodeDistance === 77")),
    "hrepulsion": (lambda net: net.hrepulsion(66), solver_is("hierarchicalRepulsion", f"{SOLVER}.nodeDistance === 66")),
    "set_edge_smooth": (lambda net: net.set_edge_smooth("cubicBezier"), SMOOTH),
    "toggle_hide_edges_on_drag": (
        lambda net: net.toggle_hide_edges_on_drag(True),
        "network.renderer.options.hideEdgesOnDrag",
    ),
    "set_options": (
        lambda net: (
            net.set_options('var options = {"nodes": {"font": {"size": 31}}, "physics": {"solver": "repulsion"}};'),
            net.set_edge_smooth("cubicBezier"),
        ),
        solver_is("repulsion", f"{SMOOTH} && Object.values(network.body.nodes)[0].options.font.size === 31"),
    ),
    "add_node and add_edge": (
        lambda net: (net.add_node("new", title="<b>"), net.add_edge("new", NAMES[1])),
        "network.getConnectedNodes('new').join() === '$x$'",
    ),
}


@pytest.fixture(scope="module")
def result():
    return hostile_result()


@pytest.mark.parametrize("name", CALLS)
def test_the_usual_calls_of_pyvis_take_effect_offline(browser, result, tmp_path, name):
    (call, effect), network, path, faults = CALLS[name], result.to_pyvis(), tmp_path / "page.html", []
    call(network)
    network.write_html(str(path))
    with browser.new_context() as context:
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(path.as_uri())
        assert page.evaluate(effect)
    assert faults == []


def test_show_writes_the_page_alone_and_gives_a_frame(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert result.to_pyvis().show("page.html").src == "page.html"
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]
