"""Numbers with uncertainty, their inputs, and the ways in which they are stored."""
