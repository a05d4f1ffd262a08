"""The two engines, what they share, and the Mesa model over them."""
