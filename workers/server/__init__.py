"""The embedded server: which program runs it, how it is started, and the files in which it keeps its data."""
