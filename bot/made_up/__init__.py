"""Made-up telegrams, for the demo, drills, previews and tests."""
