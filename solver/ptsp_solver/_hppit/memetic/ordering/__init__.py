"""The kernels of the memetic search where travel costs nothing: linear ordering."""
