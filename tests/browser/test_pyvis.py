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
