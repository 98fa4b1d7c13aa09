"""``python -m netmaxent``."""

import sys

from netmaxent.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
