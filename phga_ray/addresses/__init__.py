"""From addresses to positions: by a map file, or by a Nominatim or Photon server."""
