#!/usr/bin/env python
from laplan.cli import main

if __name__ == "__main__":
    main()
