"""Route state and moves for the paper's operators, in which lateness carries forward."""
