"""A made-up storm, served on loopback. The tests and benchmarks build their telegrams and feeds here too."""
