"""The commands that look after the data folder. Each is safe while the service runs."""

import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from substream.errors import SubstreamError
from substream_app.cli.failures import fail, printable
from substream_app.cli.service import DataDir, settings_with

if TYPE_CHECKING:
    from substream_app.store.folder import DataFolder

commands = typer.Typer()

Names = Annotated[list[str] | None, typer.Argument(help="The graphs.  [default: all]")]


@commands.command()
def check(
    graphs: Annotated[list[str] | None, typer.Argument(help="Names, or folders.  [default: all]")] = None,
    data_dir: DataDir = None,
) -> None:
    """Verify stored graphs: their checksums, and each index against its edges."""
    from substream.storage.check import faults
    from substream.storage.folder import load
    from substream.storage.manifest import MANIFEST
    from substream_app.store.holds import Holds

    def verify(name: str) -> str:
        is_folder = graphs and (Path(name) / MANIFEST).exists()
        folder = Path(name) if is_folder else _existing(data_dir).graph(name)
        if found := list(faults(load(folder, thorough=True, mapper=Holds()).contents)):
            raise SubstreamError("graph_corrupt", "; ".join(found))
        return "ok"

    _for_each(graphs or _existing(data_dir).graph_names(), verify, named=bool(graphs))


@commands.command()
def backup(
    folder: Annotated[Path, typer.Argument(help="Gets a folder for each graph, in place of an earlier one.")],
    graphs: Names = None,
    data_dir: DataDir = None,
) -> None:
    """Copy graphs out of the data folder, each in one whole version."""
    from substream_app.store.backups import back_up

    data = _existing(data_dir)
    if folder.resolve().is_relative_to(data.root):
        fail(f"{folder} is inside the data folder. Choose a folder outside it.")

    def copy(name: str) -> str:
        return f"version {back_up(data, name, folder / data.graph(name).name)} backed up"

    _for_each(graphs or data.graph_names(), copy, named=bool(graphs))


@commands.command()
def restore(
    folder: Annotated[Path, typer.Argument(help="What `substream backup` wrote.")],
    graphs: Names = None,
    data_dir: DataDir = None,
) -> None:
    """Bring graphs back from a backup, each as a new version. Other graphs stay as they are."""
    from substream.storage.manifest import MANIFEST
    from substream_app.store import backups
    from substream_app.store.folder import DataFolder, graph_names_in

    if not any(folder.glob(f"*/{MANIFEST}")):
        fail(f"{folder} holds no backup. Give the folder that `substream backup` was given.")
    with settings_with(data_dir=data_dir) as settings:
        root = settings.data_dir
    if os.geteuid() == 0 and (root / "id").exists() and (owner := (root / "id").stat().st_uid):
        fail(f"The service runs as user {owner}, and could not change root's files. Restore as that user.")
    data = DataFolder(root)

    def copy(name: str) -> str:
        return f"restored as version {backups.restore(data, name, folder / data.graph(name).name)}"

    _for_each(graphs or graph_names_in(folder), copy, named=bool(graphs))


def _existing(data_dir: Path | None) -> "DataFolder":
    from substream_app.store.folder import DataFolder

    with settings_with(data_dir=data_dir) as settings:
        if not (settings.data_dir / "graphs").is_dir():
            fail(f"{settings.data_dir} is not a data folder. Give --data-dir.")
        return DataFolder(settings.data_dir)


def _for_each(names: Iterable[str], work: Callable[[str], str], named: bool) -> None:
    """A line per graph. One that fails keeps no other from its turn, and makes the exit status 1."""
    failed = False
    for name in names:
        try:
            outcome = work(name)
        except SubstreamError as error:
            if error.code == "graph_not_found" and not named:  # a deleted graph leaves its folder
                continue
            outcome, failed = error.detail, True
        print(printable(f"{name}: {outcome}"), flush=True)
    sys.exit(int(failed))
