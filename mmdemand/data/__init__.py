"""From a sales history to a model of demand, and from a policy back to its cost on that history.

``fit``, ``fit_hidden`` and ``backtest`` import the modules that need pandas when they are called.
"""
