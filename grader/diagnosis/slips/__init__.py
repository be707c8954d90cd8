"""The mistakes that students make, each beside the hypotheses that test for it."""
