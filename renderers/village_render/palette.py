"""Colours that stay distinct with any common colour blindness (Okabe and Ito's set)."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
INK = "#1B1F24"
GREY = "#8A9099"

SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)

HEALTH = {
    "susceptible": BLUE,
    "exposed": ORANGE,
    "infectious": VERMILION,
    "removed": GREEN,
    "cumulative_infections": PURPLE,
}
