"""From bytes to sheets: text files, workbooks, web pages and JSON."""
