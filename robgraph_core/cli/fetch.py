"""``robgraph fetch``."""

import click

from ..errors import InputError
from .console import reporting, tell


@click.command()
@click.option("--species", metavar="NAME", help="Only the files for this species.")
def fetch(species: str | None) -> None:
    """Download the gene sets and gene names now, for a server or an image that will be offline.

    They go to the cache, which ROBGRAPH_CACHE_DIR can name.
    """
    from ..modules.pathways.collections import COLLECTIONS, collections_for
    from ..modules.pathways.orthologues import read_orthologues
    from ..modules.pathways.species import SPECIES
    from ..settings import one_of
    from ..support import downloads

    with reporting():
        one_of(species, (None, *SPECIES), "species")
        failures, dead_hosts = [], dict[str, str]()
        for collection in collections_for(species) if species else COLLECTIONS:
            try:
                path = downloads.fetch(collection.file, dead_hosts)
            except InputError as error:
                failures.append(str(error))
            else:
                if collection.kind == "orthologues":
                    read_orthologues(path)
                tell(f"{path}\n  {collection.cited_for(next(iter(collection.species), ''))}")
        if failures:
            raise InputError("\n".join(failures))
