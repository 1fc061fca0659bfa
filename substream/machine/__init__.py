"""What kernels in different files share: the step layout, bit tricks and vector operations."""
