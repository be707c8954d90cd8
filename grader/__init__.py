"""Everything between a student's bytes and a recorded grade. Internal: the command line and the API are the interface."""
