"""The formats of METAS VNA Tools, and the rules that they share."""
