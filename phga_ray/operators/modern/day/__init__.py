"""The operators for the rules of a working day. Their routes never break a rule."""
