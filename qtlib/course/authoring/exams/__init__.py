"""`qtlib exam`: versions of a paper, with their marking schemes."""
