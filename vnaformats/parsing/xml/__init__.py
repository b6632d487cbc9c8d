"""The engine for XML schemas."""
