"""What is posted, by a page or by a program: checked, and turned into the library's values."""
