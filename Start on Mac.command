#!/bin/sh
# Apple's own python3 comes last: it is too old, and calling it may offer to install the developer tools.
PATH="$PATH:/usr/local/bin:/opt/homebrew/bin"
for python in python3.13 python3.12 python3.11 python3.14 python3; do
    if "$python" -c pass >/dev/null 2>&1; then
        exec "$python" "$(dirname "$0")/run.py" "$@"
    fi
done
echo "Perio Dash needs Python. Install Python 3.13 from https://www.python.org/downloads/release/python-3139/"
echo "and double-click this file again."
exit 1
