"""Where bytes come from and go to: sources, limits and atomic writing."""
