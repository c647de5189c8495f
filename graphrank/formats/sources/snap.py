"""Download a SNAP network. A file enters the cache only if it is complete and matches the catalogue's counts."""

from contextlib import ExitStack
from pathlib import Path

from graphrank import progress
from graphrank._util.folders import cache_folder
from graphrank.core.graph import Graph
from graphrank.errors import DownloadError, InputError
from graphrank.formats.assembly.ends import factorize_ends
from graphrank.formats.delimited.parse import read_table
from graphrank.formats.layouts import edge_list
from graphrank.formats.layouts.edge_header import EdgeHeaderRules
from graphrank.formats.limits import MEGABYTE
from graphrank.formats.read_options import ReadOptions
from graphrank.formats.sources.catalogue import MIRROR_VARIABLE, SnapNetwork, snap_network
from graphrank.formats.sources.text import read_text
from graphrank.formats.sources.unpacking import Content, unpacked
from graphrank.formats.writers.targets import atomic_write

ATTEMPTS = 3
_MAX_BYTES_PER_EDGE = 200


def cached_file(name: str) -> Path | None:
    """Return a network's file if the cache has it, packed or not."""
    path = _cache_path(snap_network(name))
    return next((each for each in (path, path.with_suffix("")) if each.is_file()), None)


def fetch(name: str) -> Path:
    """Return a network's file, after downloading it if the cache lacks it."""
    if (cached := cached_file(name)) is not None:
        return cached
    network = snap_network(name)
    path = _cache_path(network)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DownloadError(f"Cannot make {path.parent}: {error.strerror}. Set GRAPHRANK_CACHE to a folder.") from error
    from graphrank._util.downloads import AttemptError, Downloader, shown_host

    max_bytes = MEGABYTE + _MAX_BYTES_PER_EDGE * network.edges

    def check() -> None:
        if fault := _validation_error(network, temporary, max_bytes):
            raise AttemptError(fault, retry=False)

    with atomic_write(path) as temporary, progress.task(f"Downloading {network.name}", unit="bytes") as task:
        try:
            with Downloader(task, ATTEMPTS) as downloader:
                downloader.fetch(network.download_url, temporary, max_bytes, check)
        except AttemptError as failure:
            host = shown_host(network.download_url) or MIRROR_VARIABLE
            raise DownloadError(
                f"Could not download {network.file_name} from {host}: {failure}. Try again, set {MIRROR_VARIABLE} "
                f"to a mirror, or fetch {network.url} some other way and save it as {path}."
            ) from None
    progress.note(f"Downloaded {network.name} to {path}. If you publish with it, cite: {network.citation}.")
    return path


def _cache_path(network: SnapNetwork) -> Path:
    return cache_folder() / "snap" / network.file_name


def _validation_error(network: SnapNetwork, file: Path, max_bytes: int) -> str | None:
    """Return why a downloaded file is not the expected network, or None if it is."""
    try:
        with progress.task(f"Checking {network.name}"), file.open("rb") as stream, ExitStack() as stack:
            content, options = Content("the file", file.name, stream), ReadOptions(format="edges")
            if content.head.lstrip().startswith(b"<"):
                return "the answer was a web page (HTML), not the network"
            if file.stat().st_size > max_bytes:
                return "the answer was far larger than the network"
            table = read_table(read_text(unpacked(content, None, stack), None), options, EdgeHeaderRules(options))
            ids, ends, _ = factorize_ends(edge_list.from_table(table, options), None)
    except InputError as error:
        return str(error).partition(". ")[0].rstrip(".")
    graph = Graph.from_positions(ids, ends[0], ends[1])
    if graph.node_count == network.nodes and network.edges in (len(ends[0]), len(graph.sources), graph.edge_count):
        return None
    return (
        f"the file has {graph.node_count:,} nodes and {len(graph.sources):,} edges, where the catalogue has "
        f"{network.nodes:,} and {network.edges:,}"
    )
