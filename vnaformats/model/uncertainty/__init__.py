"""Numbers with uncertainty, their inputs, and the ways in which they are stored.

An `UncertainArray` is values plus row numbers into a store, so a slice copies no uncertainty and
keeps every correlation. `Dependencies` is a sparse Jacobian on a table of inputs.
`StatedCovariance` holds entries as a text file gave them, and is factorised only when inputs are
needed.

Arithmetic goes from `array` through `dispatch` and `derivatives` to the chain rule in `linear`.
Changes of kind or reference fill their Jacobian a few frequencies at a time (`deferred`), and
`convert` keeps it only for a format that holds it.
"""
