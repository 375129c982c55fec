"""A plant and a horizon as arrays: what is owed, what can be fired when, and what lateness costs."""
