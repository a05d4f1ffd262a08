"""The picture outside the village: rates, networks, regions and news."""
