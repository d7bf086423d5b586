"""Tables and plots. This layer knows arrays and labels, and nothing of inventory."""
