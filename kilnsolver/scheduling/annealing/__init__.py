"""The local search: it anneals one schedule, with the kilns' capacities pooled."""
