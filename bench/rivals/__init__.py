"""The same queries without irwi."""
