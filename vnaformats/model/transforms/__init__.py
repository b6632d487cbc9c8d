"""Operations that turn one network into another, and propagate its uncertainty."""
