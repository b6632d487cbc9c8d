"""Reads tables of network data: from lines to headings and cells, to columns, to data sets."""
