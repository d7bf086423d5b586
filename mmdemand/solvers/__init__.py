"""Exact algorithms: optimal policies, and the cost of any given one."""
