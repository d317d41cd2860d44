"""What is in force, plus a Report, gives Changes. Pure."""
