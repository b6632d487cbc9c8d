"""The engine for construct grammars. It knows field types and no format."""
