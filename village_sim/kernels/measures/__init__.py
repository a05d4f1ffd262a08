"""What happens each morning, in the same way under both engines, at a cost that follows cases."""
