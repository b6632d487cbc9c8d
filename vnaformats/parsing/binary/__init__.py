"""The engine for construct grammars. It knows field types and no format.

At first use, `compiler` turns a struct into specialised Python that reads and writes it. Nothing
from a data file reaches that source. For an array marked `Bulk`, a skim finds the offsets of the
elements, and NumPy gathers each field into a column. Writing is the inverse. Formats take the
columns by field name.

The generated code only says whether the bytes fit. If they do not, construct itself parses a
watched copy of the grammar, while `walker` keeps the path, the offset and the limits. `loading`
makes an engine of any grammar. A user's grammar starts in the walker, which hands each part that
can be compiled to generated code. Tests compare both with construct, on each of its field types and
on generated grammars.

A sample is drawn as a tree, built and read back. `grammars/binary/typical.py` has the values that
make samples of our own formats meaningful.
"""
