"""Where the ball goes besides a window: JSON Lines, recordings and the spacenav socket."""
