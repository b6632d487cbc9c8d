"""What tools/parser_tables.py derives from grammars/text, so that Lark need not be imported."""
