"""Many visitors on one server, which is started here on loopback."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import psutil

import robgraph_core as rg
from robgraph_core.reading.options import ReadOptions
from robgraph_core.reading.read import read_file
from robgraph_core.reading.unpack import File

from .browser import as_csv, chromium, new_counts, visitor
from .common import figure, heading, module_data
from .driver import serve

VISITORS, MOVES, UPLOADS = 10, 5, 200


def gets_own_network(address: str, number: int, together: threading.Barrier) -> bool:
    """Upload a table that nobody else has, move both sliders, and compare with the library's answer."""
    file = as_csv(module_data(150, 40 + 10 * number, number), f"visitor{number}_")
    with chromium() as browser:
        app = visitor(browser, address)
        together.wait(300)
        app.upload(file)
        for move in range(MOVES):
            app.drag_slider("gamma", 0.2 + 0.1 * ((move + number) % 5)).drag_slider("edge_slider", 0.1 + 0.07 * move)
        gamma, count = float(app.slider("gamma").input_value()), int(app.slider("edge_slider").input_value())
        edges = (
            rg.RobustGraph("refined", gamma, "tested", n_edges=count)
            .fit(read_file(File(*file), ReadOptions()).data)
            .edges_
        )
        expected = {frozenset(pair) for pair in zip(edges.source, edges.target, strict=True)}
        return bool(app.expect_edges(len(edges)).drawn_edges() == expected and not app.alerts() and not app.errors)


def classroom() -> None:
    heading("Under load; the browsers share the server's cores")
    with serve() as (address, process):
        together = threading.Barrier(VISITORS)
        with ThreadPoolExecutor(VISITORS) as pool:
            right = sum(pool.map(lambda number: gets_own_network(address, number, together), range(VISITORS)))
        figure(
            f"{VISITORS} visitors at once, moving sliders",
            f"{right} got their own right network",
            "",
            "all",
            right == VISITORS,
        )

        server = psutil.Process(process.pid)
        with chromium() as browser:
            light, heavy = visitor(browser, address), visitor(browser, address)
            alone = new_counts(light, range(41, 48))
            heavy.upload(as_csv(module_data(200, 20_000)))
            started = time.perf_counter()
            heavy.page.get_by_role("button", name="Analyse all").click()
            beside: list[float] = []
            while heavy.viewer.get_attribute("data-nodes") != "20000" and len(beside) < 200:
                beside.append(new_counts(light, range(50 + len(beside), 51 + len(beside))))
            value = f"median {median(beside):.2f} s, slowest {max(beside):.2f} s"
            figure("New edge count while another visitor fits 20,000 variables", value, f"alone {alone:.2f} s")
            figure("That fit, from the click to the picture", f"{time.perf_counter() - started:.0f} s")

            heavy.idle().choose("Example", "S&P 500").click_text("Method and advanced options")
            whole = sum(server.cpu_times()[:2])
            heavy.choose("Covariance method", "Pairwise Qn")
            whole = sum(server.cpu_times()[:2]) - whole
            heavy.page.get_by_role("combobox", name="Covariance method").click()
            heavy.page.get_by_role("option", name="Pairwise Pn").click()
            time.sleep(2)
            stale = sum(server.cpu_times()[:2])
            heavy.choose("Covariance method", "Pairwise Qn")
            time.sleep(5)
            figure(
                "CPU time spent after a slow fit is abandoned",
                f"{sum(server.cpu_times()[:2]) - stale:.1f} s",
                f"a pairwise fit takes {whole:.0f} s",
            )


def uploads() -> None:
    heading(f"The server's memory over {UPLOADS} different uploads of 200 × 300")
    with serve() as (address, process), chromium() as browser:
        app, server = visitor(browser, address), psutil.Process(process.pid)
        for number in range(1, UPLOADS + 1):
            app.upload(as_csv(module_data(200, 300, number)))
            if number in (1, 50, 100, 150, 200):
                figure(f"After {number}", f"{server.memory_info().rss / 1e6:.0f} MB")
