"""Answers for people: what is in force, why a message did or did not come, whether a rule does what was meant."""
