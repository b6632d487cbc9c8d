"""The public functions: reading, writing, converting, batches, streaming and attachments."""
