"""What all formats share: the codec, the registry, detection, loading, saving and losses."""
