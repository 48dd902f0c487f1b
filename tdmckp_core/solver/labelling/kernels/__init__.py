"""The inner loops, compiled by Numba. They allocate nothing, release the GIL and return often."""
