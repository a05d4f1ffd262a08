"""`village-sim download`."""

from typing import Annotated

import typer

from village_sim.cli.terminal import progress_bar, say
from village_sim.inputs.archive import ARCHIVE_URL, archive_folder


def command(
    url: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS",
            help="A mirror of the folder csse_covid_19_data. Default: JHU's own, on GitHub.",
            show_default=False,
        ),
    ] = ARCHIVE_URL,
    timeout: Annotated[float, typer.Option(help="Seconds to wait for the server.")] = 30,
    retries: Annotated[int, typer.Option(help="Further tries after a failure.")] = 3,
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier download.")] = False,
) -> None:
    """Get the Johns Hopkins COVID-19 archive (5 MB), which commands use when given no case file."""
    from village_sim.inputs.download import download_archive, is_downloaded

    if is_downloaded() and not force:
        say(f"The archive is already in {archive_folder()}. Add --force to get it again.")
        return
    with progress_bar() as progress:
        folder = download_archive(url, timeout, retries, progress)
    say(f"Cases, recoveries, deaths and populations are in {folder}.", style="bold")
    say("Source: COVID-19 Data Repository, CSSE at Johns Hopkins University (CC BY 4.0).")
    say("Next: village-sim fit --country Japan")
