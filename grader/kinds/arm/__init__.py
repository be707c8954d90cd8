"""The kinds of task that ask about the robot's kinematics and dynamics."""
