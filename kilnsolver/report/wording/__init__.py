"""Findings as sentences and tables in the reader's language, for pages and workbooks alike."""
