"""The engine for XML schemas.

For our own schemas, lxml streams and validates. xmlschema is too slow for that, so it only words
the faults, and a test holds both to one verdict. The code finds each element by its `vf:means`
attribute. A user's schema has no such code: the same parser reads the whole file, and xmlschema
judges and decodes it.
"""
