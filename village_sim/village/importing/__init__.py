"""A map from a real plan: read its features, give them roles, sketch them on cells, and furnish."""
