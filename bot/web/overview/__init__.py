"""The overview: what matters most, the sites or towns, and JMA's table sheet."""
