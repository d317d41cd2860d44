"""Where telegrams come from: JMA's feeds, and files."""
