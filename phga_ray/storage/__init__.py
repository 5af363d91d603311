"""What a command keeps on disk in order to go on later."""
