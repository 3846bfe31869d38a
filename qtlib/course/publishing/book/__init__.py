"""`qtlib book`: the course as a website."""
