"""Whether a theorem says anything: its premises must have an example, and not be its conclusion.

None of this is trusted for truth. It only adds obligations to a proof or refuses one, so a bug here
could let an empty theorem pass, but never a false one.
"""
