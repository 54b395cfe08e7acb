"""What every stage stands on: kernels, threads, progress, checks, limits and execution."""
