"""The side-by-side run behind benchmarks/compare."""
