"""The facts that the reports tell, worked out from the plant and the plans. No wording, no layout."""
