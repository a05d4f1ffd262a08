"""The place and its people: map, routes, delegations and routine, as arrays for the kernels."""
