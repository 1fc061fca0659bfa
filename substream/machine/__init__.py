"""Compiling, threads, arrays, sorting and vector steps: what kernels in different files share."""
