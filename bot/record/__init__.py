"""The record as a board or an inspector asks for it: what was in force at each site, and who knew when."""
