"""/teams: forms that change a team's file, the review before a save, and the history."""
