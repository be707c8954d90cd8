"""The mistakes that students make: each one's code, credit and message, and the answers that it would give."""
