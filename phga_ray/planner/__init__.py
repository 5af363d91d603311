"""What the planner's page does, apart from HTTP: plans that are opened, changed and kept."""
