"""The service's books: what was approved, fired, cast and shipped, and the counts that follow from it.

The counts are always a balance plus the entries that are still open. An entry is closed once the balance
holds it: when the plant's files show it, or, where the service keeps the counts, when it has grown old.
"""
