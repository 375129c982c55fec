"""From sheets to tables: which sheet is which table, its header, and which columns and rows are data."""
