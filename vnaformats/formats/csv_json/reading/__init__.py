"""Reads tables of network data: from lines to headings and cells, to columns, to data sets.

`tables.lark` defines the lines, the words of a heading and the forms of a cell. Each step has a
module: the layout, the headings that fit the rows, the grid of cells, the columns, the sweeps, the
traces and the data sets. Rows of plain numbers go to the bulk decoders. Most tables have no
signature, so detection asks `Codec.survey`, which runs the first two steps on the start of the
file.
"""
