"""Runs first in a frozen program, which is started again to be the helper that reads HDF5."""

import vnaformats.parsing.hdf5.frozen

vnaformats.parsing.hdf5.frozen.serve_if_asked()
