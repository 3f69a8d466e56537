"""The benchmark suite. scripts/bench runs it; docs/benchmarks.md describes it."""
