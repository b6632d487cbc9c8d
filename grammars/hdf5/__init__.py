"""The IVI-6.4 schemas as member tables, with their datatypes and implicit functions."""
