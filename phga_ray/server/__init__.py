"""`phga serve`: VROOM's interface, jobs and the planner's page, over HTTP."""
