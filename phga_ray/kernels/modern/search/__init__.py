"""The one loop of ruin and recreate, which anneals or goes by absences."""
