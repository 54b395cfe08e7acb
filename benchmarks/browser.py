"""From gesture to drawn network, timed inside Chromium."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import robgraph_core as rg

from .common import SHARED, figure, heading, module_data, seconds
from .driver import ROOT, App, box_of, launch, serve, serve_script

# From the last key, release or file choice, to the second frame after the probe's answer has changed.
_WATCH = """(probe) => {
    const read = () => { try { return eval(probe); } catch { return undefined; } };
    const before = read();
    let gesture = performance.now();
    const mark = () => (gesture = performance.now());
    for (const type of ["keydown", "pointerup"]) document.addEventListener(type, mark, true);
    document.addEventListener("change", (event) => event.target.type === "file" && mark(), true);
    window.timed = new Promise((done) => {
        const look = () => requestAnimationFrame(read() === before ? look : () => done(performance.now() - gesture));
        look();
    });
}"""
_VIEWER = """[...document.querySelectorAll(".stBidiComponent *")]
    .map((host) => host.shadowRoot?.querySelector(".viewer")).find(Boolean).viewer"""
NETWORK = f"{_VIEWER}.data.panels.at(-1).weights"
_EMPTY_APP = 'import streamlit as st\nst.text(st.number_input("Exact number of edges", 0))\n'


@contextmanager
def chromium() -> Iterator[Any]:
    with sync_playwright() as playwright:
        yield launch(playwright)


def visitor(browser: Any, address: str, path: str = "") -> App:
    app = App(browser, address, path)
    app.viewer.wait_for()
    return app.idle()


def as_csv(values: np.ndarray, prefix: str = "gene") -> tuple[str, bytes]:
    return f"{prefix}.csv", pd.DataFrame(values).add_prefix(prefix).to_csv(index=False, float_format="%.4f").encode()


def timed(app: App, gesture: Callable[[], object], probe: str = NETWORK) -> float:
    app.page.evaluate(_WATCH, probe)
    gesture()
    milliseconds = float(app.page.evaluate("window.timed"))
    app.idle()
    return milliseconds / 1000


def new_counts(app: App, counts: range, probe: str = NETWORK) -> float:
    """Typed in, and timed from Enter. The pauses keep the driver's own work out of the measurement."""
    field = app.page.get_by_role("spinbutton", name="Exact number of edges")

    def enter(count: int) -> float:
        field.fill(str(count))
        app.idle()
        return timed(app, partial(app.page.keyboard.press, "Enter"), probe)

    return median(map(enter, counts))


def new_positions(app: App, key: str, shares: Iterable[float]) -> float:
    """A slider is dragged, and timed from its release to the server's answer."""

    def release(share: float) -> float:
        app.hold_slider(key, share)
        app.idle()
        return timed(app, app.page.mouse.up)

    return median(map(release, shares))


def gestures() -> None:
    heading("In Chromium at 1366 × 768, medians")
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with serve_script(_EMPTY_APP, folder) as (address, _):
            empty = new_counts(
                App(browser, address).idle(), range(1, 8), "document.querySelector('[data-testid=stText]').innerText"
            )

        def show(name: str, time: float, most: float) -> None:
            figure(
                name,
                f"{time:.2f} s ({time / empty:.1f}×)",
                f"empty rerun {empty:.3f} s",
                f"≤ {most}×",
                time <= most * empty,
            )

        with serve() as (address, _):
            app = visitor(browser, address).choose("Example", "Arabidopsis")
            show("New edge count, Arabidopsis", new_counts(app, range(22, 66, 3)), 5)
            show("The same by the slider", new_positions(app, "edge_slider", (0.3, 0.1, 0.4, 0.2, 0.5, 0.05, 0.25)), 5)
            app.choose("Example", "S&P 500")
            show("New edge count near 2,500, S&P", new_counts(app, range(2440, 2580, 21)), 17)
            app.enter("Exact number of edges", 2500)
            show("New γ, S&P at 2,500 edges", new_positions(app, "gamma", (0.1, 0.4, 0.5, 0.2, 0.6)), 37)
            show("Upload to first network, S&P prices, at another γ", _price_uploads(app, range(1, 4)), 40)
            _held_slider(app)
            if (pine := SHARED / "field/real/salmon_pine.tsv").exists():
                lines = pine.read_bytes().splitlines(keepends=True)
                # Each lacks a different sample, so that none is found in the cache.
                tables = ([b"\t".join(line.split(b"\t")[:-cut]) for line in lines] for cut in (1, 2, 3))
                times = (timed(app, partial(app.upload, ("pine.tsv", b"\n".join(table)))) for table in tables)
                show("Upload to first network, 7,989 pine genes", median(times), 50)
            app.upload(as_csv(module_data(200, 2000))).enter("Exact number of edges", 5000)
            _frames(app)
            lab = app.go("Contamination lab")
            show("New level in the contamination lab", new_positions(lab, "lab_level", (0.1, 0.5, 0.7, 0.2, 0.9)), 25)
            lab.context.close()
            show("Upload at the usual γ, S&P prices", _price_uploads(visitor(browser, address), range(4, 7)), 40)


def _price_uploads(app: App, skips: range) -> float:
    """Each lacks a different number of days, so that none is found in the cache. The layout is that of the usual γ, so
    any other takes a second fit."""
    prices = rg.load_example("sp500")[0].data
    uploads = (("prices.csv", prices.iloc[skip:].to_csv(index=False).encode()) for skip in skips)
    return median(timed(app, partial(app.upload, file)) for file in uploads)


def _held_slider(app: App) -> None:
    """Frames from a move of the pointer to the first that shows other edges."""
    app.hold_slider("edge_slider", 0.2)
    watch = """(root) => {
        const before = root.dataset.edges;
        window.frames_taken = new Promise((done) => window.addEventListener("pointermove", async () => {
            const started = performance.now();
            do await new Promise(requestAnimationFrame); while (root.dataset.edges === before);
            done((performance.now() - started) / (1000 / 60));
        }, { once: true, capture: true }));
    }"""
    taken, track = [], box_of(app.page.locator('.st-key-edge_slider [data-testid="stSlider"]'))
    for share in (0.25, 0.3, 0.35, 0.4, 0.15):
        app.idle().viewer.evaluate(watch)
        app.page.mouse.move(track["x"] + share * track["width"], track["y"] + track["height"] / 2)
        taken.append(app.page.evaluate("window.frames_taken"))
    app.page.mouse.up()
    app.idle()
    figure(
        "The tested network follows its slider, S&P",
        f"{median(taken):.1f} frames",
        "60 frames/s",
        "≤ 2",
        median(taken) <= 2,
    )


def _frames(app: App) -> None:
    """One pointer move or wheel step on every frame, for 120 frames."""
    script = """async (root, kind) => {
        const canvas = root.querySelector("canvas");
        const gaps = [];
        let last = await new Promise(requestAnimationFrame);
        for (let i = 0; i < 120; i++) {
            const at = { clientX: 700 + 2 * i, clientY: 400 + i, cancelable: true };
            if (kind === "Pan") canvas.dispatchEvent(new PointerEvent("pointermove", { ...at, pointerId: 1 }));
            if (kind === "Zoom") canvas.dispatchEvent(new WheelEvent("wheel", { ...at, deltaY: i < 60 ? -12 : 12 }));
            const now = await new Promise(requestAnimationFrame);
            gaps.push(now - last);
            last = now;
        }
        return gaps;
    }"""
    resting, box = app.viewer.evaluate(script, "rest"), box_of(app.viewer.locator("canvas"))
    for kind in ("Zoom", "Pan"):
        app.page.mouse.move(box["x"] + 5, box["y"] + 5)
        if kind == "Pan":
            app.page.mouse.down()
        before = app.view("v.camera")
        gaps = app.viewer.evaluate(script, kind)
        assert app.view("v.camera") != before
        rate = 1000 / np.mean(gaps)
        value = f"{rate:.0f} frames/s, slowest {max(gaps):.0f} ms"
        figure(
            f"{kind}, 2,000 nodes and 5,000 edges",
            value,
            f"at rest {1000 / np.mean(resting):.0f} frames/s",
            "≥ 30 frames/s",
            rate >= 30,
        )
    app.page.mouse.up()


def start() -> None:
    heading("Starting")
    bare, ours = (
        seconds(partial(subprocess.run, [sys.executable, *words], capture_output=True, cwd=ROOT))
        for words in (["-c", ""], ["-m", "robgraph_core", "--help"])
    )
    figure("robgraph --help", f"{ours:.2f} s", f"bare Python {bare:.2f} s")
    imports, fit = (
        seconds(partial(subprocess.run, [sys.executable, *words], capture_output=True, cwd=ROOT, check=True))
        for words in (
            ["-c", "import numba, pandas"],
            ["-m", "robgraph_core", "fit", str(SHARED / "data/arabidopsis.csv")],
        )
    )
    figure(
        "robgraph fit, Arabidopsis",
        f"{fit:.2f} s ({fit / imports:.1f}×)",
        f"importing Numba and pandas {imports:.2f} s",
    )
    with chromium() as browser, tempfile.TemporaryDirectory() as empty:
        for name, environment in (("kernels on disk", {}), ("nothing compiled", {"NUMBA_CACHE_DIR": empty})):
            with serve(cwd=ROOT, port=None, **environment) as (address, _):
                started, app = time.perf_counter(), App(browser, address)
                app.page.wait_for_selector('[data-testid="stProgress"], .rg-text')
                first = time.perf_counter() - started
                app.viewer.wait_for()
                figure(
                    f"First visitor of a new server, {name}",
                    f"page at {first:.1f} s, network at {time.perf_counter() - started:.1f} s",
                )
