"""What all of JMA's telegrams have in common: their XML, their areas, and the words of their forecasts."""
