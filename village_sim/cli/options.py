"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Folder to write. Default: a new one under results/."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace earlier results in --out.")]
