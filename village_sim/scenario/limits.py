"""The largest inputs accepted: well above real use, and below what exhausts a workstation."""

MAX_POPULATION = 2_000_000
MAX_DAYS = 3_650
MAX_MAP_SIDE = 8_000
MAX_MAP_CELLS = 16_000_000
MAX_SCENARIO_CHARACTERS = 20_000_000  # room for the largest map as village.map_text
MAX_NAME_CHARACTERS = 200
MAX_REPLICATES = 1_000_000
MAX_DAILY_ROWS = 20_000_000  # replicates × (days + 1), which `run` and `compare` hold in memory
MAX_REPLAY_POPULATION = 250_000  # a recording takes about 13 kB a person
