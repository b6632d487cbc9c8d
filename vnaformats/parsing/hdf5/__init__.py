"""The engine for the member tables of HDF5 files.

`walker` checks any group against its member table, whose rows are found by a key for their meaning.
h5py runs in a helper process (`process`), because one changed byte can crash or hang the HDF5
library.
"""
