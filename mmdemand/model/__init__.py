"""What a problem is made of: demand, systems and policies, checked when they are built."""
