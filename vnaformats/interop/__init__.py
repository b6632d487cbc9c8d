"""Bridges to other libraries. All of these are optional, and imported only on use."""
