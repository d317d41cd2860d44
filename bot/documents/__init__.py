"""The YAML files that people write, read so that every mistake has a file, a line and a fix."""
