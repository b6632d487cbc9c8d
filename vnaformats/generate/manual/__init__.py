"""The format reference: grammars and rules become pages, and pages become Markdown or HTML."""
