"""Everything between a student's bytes and a recorded grade. Private: use the command line or the API."""
