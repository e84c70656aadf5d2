import sys

from ecosemble.cli.main import main

sys.exit(main())
