"""Tables of units, and queries for them."""
