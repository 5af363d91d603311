import sys

from phga_ray.cli import main

sys.exit(main())
