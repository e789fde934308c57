"""What people look at: the board, the board at a past moment, and the inbox."""
