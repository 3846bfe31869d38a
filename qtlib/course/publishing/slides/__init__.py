"""A deck of slides from a lecture."""
