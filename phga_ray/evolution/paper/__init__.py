"""The populations as Berger and Barkaoui run them."""
