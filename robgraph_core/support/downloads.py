"""Published files, fetched once on request, checked by their sums and cached. A request holds nothing of the user's."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from .progress import report

_PATIENCE = 20  # seconds without an answer


@dataclass(frozen=True)
class Published:
    name: str
    addresses: tuple[str, ...]
    """They are tried in turn."""
    sha256: str
    size: int
    """In bytes."""


class _Progress:
    """What Pooch takes for a progress bar."""

    def __init__(self, file: Published) -> None:
        self.file, self.received, self.total = file, 0, file.size

    def update(self, size: int) -> None:
        self.received += size
        report(self.received / self.file.size, f"Downloading {self.file.name}")

    def reset(self) -> None:
        self.received = 0

    def close(self) -> None:
        pass


def cache_folder() -> Path:
    import pooch

    return Path(os.environ.get("ROBGRAPH_CACHE_DIR") or pooch.os_cache("robgraph"))


def _in_data_folder(file: Published) -> Path | None:
    folder = os.environ.get("ROBGRAPH_DATA_DIR")
    return path if folder and (path := Path(folder) / file.name).is_file() else None


def is_at_hand(file: Published) -> bool:
    return bool(_in_data_folder(file)) or (cache_folder() / file.name).is_file()


def fetch(file: Published) -> Path:
    """From the folder in ROBGRAPH_DATA_DIR, or else from the cache, or else from its addresses."""
    import pooch

    if local := _in_data_folder(file):
        if pooch.file_hash(str(local)) != file.sha256:
            raise InputError(
                f"{file.name} in ROBGRAPH_DATA_DIR is not the published file. Get it from {file.addresses[0]}"
            )
        return local
    pooch.get_logger().setLevel("WARNING")  # It would name each address on standard error.
    wrong_sum = False
    for address in file.addresses:
        downloader = pooch.HTTPDownloader(_Progress(file), chunk_size=2**16, timeout=_PATIENCE)
        try:
            report(0, f"Fetching {file.name}")
            return Path(pooch.retrieve(address, file.sha256, file.name, cache_folder(), downloader=downloader))
        except OSError:
            continue
        except ValueError:
            wrong_sum = True
    if wrong_sum:
        raise InputError(f"The download of {file.name} does not match its checksum. Try again later.")
    raise InputError(
        f"{file.name} could not be downloaded and stored. Check the internet connection, or save {file.addresses[0]} "
        "in a folder and name that folder in ROBGRAPH_DATA_DIR."
    )
