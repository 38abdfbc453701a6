"""Rows of cells from text files and workbooks, as any locale saves them."""
