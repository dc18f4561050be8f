"""The fitness cache and the run archive, both in HDF5."""
