#!/usr/bin/env python
from reltrack.cli import main

if __name__ == "__main__":
    main()
