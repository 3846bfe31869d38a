"""`qtlib term`: from the output folders of a term's assignments to one sheet and one page."""
