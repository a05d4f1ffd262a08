"""From national case counts to the tables that a scenario can use."""
