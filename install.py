"""Install RobGraph into .venv, from wheels only: ``python install.py``. It needs nothing but Python."""

import platform
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent


def install(pip: Callable[[list[str]], bool]) -> None:
    """Building NumPy or LLVM from source takes hours and usually fails, so it is never tried."""
    wheels = ["install", "--quiet", "--only-binary", ":all:", "--editable", str(ROOT)]
    if pip([*wheels, "--requirement", str(ROOT / "requirements.txt")]):
        return
    print("The pinned versions could not be installed here. Trying the newest that have wheels.", flush=True)
    if not pip(wheels):
        sys.exit(
            f"RobGraph could not be installed for Python {platform.python_version()} on {platform.system()} "
            f"{platform.machine()}. If pip, above, could not connect, check the network. Otherwise a library has no "
            "wheel for this system: delete .venv and use another Python (docs/deployment.md lists them), or use Docker."
        )


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("RobGraph needs Python 3.11 or newer. Name one: make run PYTHON=python3.12")
    python = ROOT / ".venv" / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if subprocess.call([sys.executable, "-m", "venv", str(ROOT / ".venv")]):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install python3-venv.")
    print("Installing the dependencies. This takes a minute or two, once.", flush=True)
    install(lambda words: subprocess.call([str(python), "-m", "pip", *words]) == 0)
    sys.exit(subprocess.call([str(python), "-m", "robgraph_core", "compile"], cwd=ROOT))


if __name__ == "__main__":
    main()
