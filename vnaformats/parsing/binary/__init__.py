"""The engine for construct grammars. It knows field types and no format.

`compiler` turns a grammar into fast code that reads and writes it. That code only says whether the
bytes fit. `walker` goes through the same grammar slowly, to say where and why they do not.
"""
