"""One engine per kind of grammar, and the sources and limits that they share."""
