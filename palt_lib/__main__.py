"""`python -m palt_lib` is the `palt` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
