"""The wording and layout of each report, one module per command."""
