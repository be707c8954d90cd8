"""How hypotheses are tried on a wrong answer, and which of those that reproduce it is told."""
