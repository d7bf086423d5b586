"""Timings for the performance page. Run them with ``make bench``."""
