#!/usr/bin/env python
"""The same commands as `fishtally`, for those who expect Django's entry point."""

from surveys.config.cli import main

if __name__ == "__main__":
    main()
