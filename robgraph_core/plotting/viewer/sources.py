"""ES modules as text, for loader.js to link in the browser."""

import re
from pathlib import Path

FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'from "(\.[\w./-]+\.js)"')


def viewer_file(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def module_sources(entry: Path) -> list[tuple[str, str]]:
    """The file name and text of a module and of all that it needs, each after those that it imports."""
    sources: dict[str, str] = {}

    def gather(module: Path) -> None:
        if module.name not in sources:
            text = module.read_text(encoding="utf-8")
            for imported in _IMPORT.findall(text):
                gather(module.parent / imported)
            sources[module.name] = text

    gather(entry)
    return list(sources.items())
