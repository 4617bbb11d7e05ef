"""What every search runs on: lanes, the board, and compiling."""
