"""Keiho as a Windows service. The installer in deploy/windows, its shortcuts and Windows itself call `__main__`."""
