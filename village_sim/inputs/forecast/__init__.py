"""Forecasts of national case counts by one LSTM encoder–decoder that all countries share."""
