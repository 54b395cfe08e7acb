"""``robgraph fetch``."""

import click

from ..errors import InputError
from .console import reporting, tell


@click.command()
@click.option("--species", type=click.Choice(["human", "mouse"]), help="Only the files for this species.")
def fetch(species: str | None) -> None:
    """Download the gene sets and gene names now, for a server or an image that will be offline.

    They go to the cache, which ROBGRAPH_CACHE_DIR can name.
    """
    from ..modules.pathways.collections import COLLECTIONS, collections_for
    from ..support import downloads

    with reporting():
        failures = []
        for collection in collections_for(species) if species else COLLECTIONS:
            try:
                path = downloads.fetch(collection.file)
            except InputError as error:
                failures.append(str(error))
            else:
                tell(f"{path}\n  {collection.cited_for(collection.species[0])}")
        if failures:
            raise InputError("\n".join(failures))
