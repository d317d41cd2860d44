"""The one path from Reports to Letters, for `run`, `replay`, `demo`, `explain` and `test` alike. No I/O.

Each function here works on a Step, which gathers everything that must be committed together.
"""
