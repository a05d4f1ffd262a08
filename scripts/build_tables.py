"""Rebuild scenarios/tables/ with village-sim's own commands.

DATA_DIR holds the public files that scenarios/tables/README.md lists.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from village_sim.files.writing import write_text

TABLES = Path(__file__).resolve().parents[1] / "scenarios" / "tables"
FORECAST_UNTIL, FORECAST_DAYS = "2021-07-30", 180

# Each Games: its delegations, and the day of arrival as observed and as forecast. The Tokyo
# Olympics were under way on the day of the forecast, so that day is a week before the Paralympics.
GAMES = {
    "tokyo-2020": ("delegations_tokyo_2020.csv", "2021-07-16", "2021-08-17"),
    "beijing-2022": ("delegations_beijing_2022.csv", "2022-01-26", "2022-01-26"),
}


def village_sim(scratch: Path, *arguments: object) -> Path:
    """Run a command, and return the folder of its results."""
    out = Path(tempfile.mkdtemp(dir=scratch))
    words = [sys.executable, "-m", "village_sim", *map(str, arguments), "--out", str(out)]
    if status := subprocess.run(words, check=False).returncode:
        sys.exit(status)
    return out


def build(data: Path, scratch: Path, forecast: Path | None, observed_only: bool) -> dict[str, Path]:
    """Return the file that each bundled table should become."""
    worldometer = data / "cases" / "worldometer_coronavirus_daily_data.csv"
    cases = data / "cases" / "time_series_covid19_confirmed_global.csv"
    population = ("--population", data / "cases" / "UID_ISO_FIPS_LookUp_Table.csv")
    made = {"beta-by-country.csv": village_sim(scratch, "fit", worldometer) / "fits.csv"}
    if forecast is None and not observed_only:
        period = ("--until", FORECAST_UNTIL, "--horizon", FORECAST_DAYS)
        forecast = village_sim(scratch, "forecast", cases, *period, *population) / "forecast.csv"
    for games, (delegations, observed_day, forecast_day) in GAMES.items():
        teams = ("--delegations", data / "games" / delegations)
        for suffix, source, day in (
            ("", cases, observed_day),
            ("-forecast", forecast, forecast_day),
        ):
            if source is not None:
                out = village_sim(scratch, "arrivals", source, *teams, "--date", day, *population)
                made[f"arrivals-{games}{suffix}.csv"] = out / "arrivals.csv"
    return made


def main() -> None:
    """Replace the tables once every command has succeeded."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA_DIR")
    parser.add_argument("--out", type=Path, default=TABLES, help="the folder to write")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--forecast", type=Path, help="a forecast.csv to use instead of training")
    choice.add_argument("--observed-only", action="store_true", help="skip the forecast tables")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        made = build(given.data, Path(scratch), given.forecast, given.observed_only)
        given.out.mkdir(parents=True, exist_ok=True)
        for name, path in made.items():
            write_text(given.out / name, path.read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
