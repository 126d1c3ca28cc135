"""Set Perio Dash up in .venv, then run it. This needs nothing but Python.

python run.py               open the dashboard
python run.py test          run the tests; further arguments go to pytest
python run.py fit FILE      any other perio-dash command

Any Python must get as far as being told which to install, so this file keeps to the syntax of 2.7.
"""

import os
import sys

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

if __name__ == "__main__":
    from installer import pythons

    try:
        obstacle = pythons.obstacle(pythons.this_python())
        if obstacle:
            other = pythons.suitable_python()
            if other is None:
                sys.exit(obstacle)
            sys.exit(pythons.hand_over([other, sys.argv[0]] + sys.argv[1:], dict(os.environ)))

        from installer.commands import main

        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
