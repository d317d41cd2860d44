"""These are the values that the stages hand each other. The package imports nothing else of ours."""
