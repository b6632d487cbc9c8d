"""The engine for construct grammars. It knows field types and no format.

`compiler` turns a grammar into fast code that reads and writes it. That code only says whether the
bytes fit. `walker` lets construct go through the same grammar slowly, to say where and why they do
not, and to parse what the compiler does not know. `loading` makes an engine of any grammar.
"""
