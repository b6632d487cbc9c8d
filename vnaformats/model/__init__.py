"""Plain data: uncertainty, ports, networks and collections. No input or output."""
