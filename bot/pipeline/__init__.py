"""The one path from Reports to Letters, which `run`, `replay`, `demo`, `explain` and `test` share. It does no I/O.

Each function here works on a Step, which gathers everything that must be committed together.
"""
