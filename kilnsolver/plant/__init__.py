"""A plant: its tables, its kilns as loaded, and netting through its bill of materials."""
