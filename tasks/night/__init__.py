"""The nightly run: when it is due, the approved loads that it plans around, and reading the plant for it."""
