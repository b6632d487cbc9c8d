"""The format reference: grammars and rules become pages, and pages become Markdown or HTML.

Pages are plain text (`document`), and only `markdown` and `website` make markup from them. The
Markdown is committed, so it must be the same on every machine: an example that zlib, zipfile or
HDF5 writes is shown as an outline of its content.

The site works from files, without a server. Its colours, type and tables are in
`explain/style.css`. Its search ranks with MiniSearch, which is shipped unchanged in `vendor/` with
its MIT licence; `search.py` gives the weights, and `search.js` adds phrases and rule codes.
"""
