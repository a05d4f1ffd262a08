"""The mean-field SEIR model: its curves, its reproduction numbers and its stochastic twin."""
