"""The ``robgraph`` command. Its modules import the numerical libraries only once there is work to do."""

import atexit
import gc
import os
import sys
from typing import Any

import click

from ..support.threads import core_count, cpu_quota
from ..support.version import __version__
from .app import app, compile_kernels
from .console import spell_out_unencodable
from .contrast import contrast
from .fetch import fetch
from .fit import fit
from .simulate import simulate


class _Commands(click.Group):
    def main(self, *arguments: Any, **named: Any) -> Any:
        spell_out_unencodable()
        return super().main(*arguments, **named)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def main() -> None:
    """Networks of direct dependence that stay right when single cells are corrupt."""


for _command in (app, fit, contrast, simulate, fetch, compile_kernels):
    main.add_command(_command)


def run() -> None:
    """As a program. Its libraries make a million lasting objects, and looking for garbage among them, while
    they load and again at exit, would be a fifth of a small fit."""
    if cpu_quota():  # BLAS would start a thread for each of the host's cores.
        os.environ.setdefault("OMP_NUM_THREADS", str(core_count()))
    if sys.argv[1:2] != ["app"]:
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    main(prog_name="robgraph")
