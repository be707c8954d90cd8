"""What the formats of saved variables share, and the MAT-file readers that run in the isolated process."""
