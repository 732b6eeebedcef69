"""``python -m pyomo_tae``."""

import sys

from pyomo_tae.cli.arguments import main

sys.exit(main())
