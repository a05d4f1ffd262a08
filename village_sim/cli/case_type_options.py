"""Options of the model with undetected infections, which `track` and `network` share."""

from typing import Annotated

import typer

PANEL = "Undetected infections"

UndetectedShare = Annotated[
    float | None,
    typer.Option(help="Share of cases never detected. Default: 0.121.", rich_help_panel=PANEL),
]
DetectedBeta = Annotated[
    float | None,
    typer.Option(help="Daily transmission once detected. Default: 0.00383.", rich_help_panel=PANEL),
]
DetectedGamma = Annotated[
    float | None,
    typer.Option(help="Daily removal of detected cases. Default: 0.08493.", rich_help_panel=PANEL),
]
UndetectedGamma = Annotated[
    float | None,
    typer.Option(
        help="Daily removal of undetected cases. Default: the same.", rich_help_panel=PANEL
    ),
]
