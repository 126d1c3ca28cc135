"""`python -m perio_dash` is the `perio-dash` command."""

import sys

from perio_dash.cli import main

sys.exit(main())
