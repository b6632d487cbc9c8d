"""Ports and parameters from their names. The parser is part of the model."""

from vnaformats.model.names import parse_parameter, parse_port

__all__ = ["parse_parameter", "parse_port"]
