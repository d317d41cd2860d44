"""How things stand at each of a team's sites or towns, worst first. This is what the page's overview shows."""
