"""``robgraph app`` and ``robgraph compile``."""

import os
import sys
from pathlib import Path

import click

from .console import reporting, tell

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), help="The port to serve on.  [default: 8501, or the next free]")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--browser/--no-browser", default=None, help="Open the app in a browser.  [default: on a desktop]")
def app(port: int | None, host: str, browser: bool | None) -> None:
    """Run the web app."""
    root = Path(__file__).resolve().parents[2]
    script = root / "app.py" if (root / "pages" / "network.py").exists() else root / "robgraph_app" / "app.py"
    if browser is None:
        desktop = sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
        browser = desktop and host in _LOOPBACK and sys.stdout.isatty()
    # The other settings are in .streamlit/config.toml beside the script.
    arguments = ["run", str(script), f"--server.address={host}", f"--server.headless={not browser}"]
    if port is not None:
        arguments.append(f"--server.port={port}")
    if host not in _LOOPBACK:
        tell("The app has no log-in: anyone who can reach this address can use it.")

    from streamlit.web.cli import main as streamlit

    from robgraph_ui.server import keep_private

    from ..results.warmup import warm_in_background

    keep_private()
    warm_in_background()
    streamlit(arguments, prog_name="streamlit")


@click.command("compile")
def compile_kernels() -> None:
    """Compile the numerical kernels now.

    They are otherwise compiled on first use. Either way they are kept on disk.
    """
    from ..results.warmup import warm

    tell("Compiling the numerical kernels. This takes about a minute the first time.")
    with reporting(tell_compiling=False):
        warm()
