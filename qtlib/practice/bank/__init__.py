"""The problems, a file for each lecture. docs/contributing.md shows how to add a kind.

A released kind must keep its numbers, for a quiz is drawn once by a student and again in grading.
"""
