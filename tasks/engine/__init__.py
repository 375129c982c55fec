"""Runs a course on Celery: the queues, leases, attempts, and the sweep that replaces lost messages."""
