"""What a question returns. The module named after a command holds its `Result`."""
