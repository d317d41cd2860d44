"""YAML to Teams and Rules; Changes to Notices. Pure once loaded."""
