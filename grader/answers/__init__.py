"""What an answer is: each type parses a value once, shows it back, and says when two answers are the same."""
