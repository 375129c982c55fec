"""What every compiled search uses: how kernels are compiled, their kinds of array, and random numbers."""
