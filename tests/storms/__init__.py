"""The storm simulator: seeded bad days, played to the real bot and judged by what its readers got.

`makers` invents what happens and JMA's telegrams about it, and notes both in a `truth.Truth`. `teams` invents the
rules, and `faults` what goes wrong. `storm` plays all that to the bot through `feed` and `push`, and keeps a
`record`. `judge` holds that record against the truth, with a module for each claim in docs/reliability.md.
"""
