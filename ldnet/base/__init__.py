"""What every room needs: errors, limits, safe files and compiled kernels. Nothing here imports torch."""
