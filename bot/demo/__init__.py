"""A made-up disaster, served on loopback. The tests and benchmarks serve their feeds from here too."""
