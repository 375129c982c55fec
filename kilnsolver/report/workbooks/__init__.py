"""Findings as Excel workbooks."""
