"""Questions put to a schedule: when a new line could be delivered, and what a firing more or less does.

Each answer amends the schedule, and compares the lines before and after.
"""
