"""Operations that turn one network into another and carry its uncertainty along."""
