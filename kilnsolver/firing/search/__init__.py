"""The island search. `island.advance` is the one function that threads and Celery tasks both call."""
