"""The engine for the member tables of HDF5 files."""
