"""Text read as mathematics: the parser, and the tape on which an expression is evaluated."""
