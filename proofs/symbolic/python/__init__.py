"""An interpreter for a pure part of Python. It refuses whatever it does not know exactly."""
