"""Where long work says how far it has got. The command line shows it."""

import logging

progress = logging.getLogger("maintopt.progress")
