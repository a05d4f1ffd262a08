"""The public archive of Johns Hopkins University, and its copy in the cache."""

from pathlib import Path

from village_sim.files.places import cache_folder

ARCHIVE_URL = "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data"
POPULATION_FILE = "UID_ISO_FIPS_LookUp_Table.csv"
CASES_FILE = "time_series_covid19_confirmed_global.csv"
SERIES_FILES = tuple(
    CASES_FILE.replace("confirmed", measure) for measure in ("confirmed", "recovered", "deaths")
)


def archive_folder() -> Path:
    """Return where `village-sim download` puts the files."""
    return cache_folder() / "jhu"
