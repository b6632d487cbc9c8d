"""A conformance suite for other implementers, made from the models and the rules' examples."""
