"""Times, distances and the shapes of routes on real streets, from OSRM or Valhalla."""
