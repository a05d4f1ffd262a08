"""Questions that take one or many runs of the model to answer."""
