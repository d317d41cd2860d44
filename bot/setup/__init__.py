"""Writing a first config and team file, and checking a whole installation."""
