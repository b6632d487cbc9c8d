"""Pictures of any model, drawn with matplotlib."""
