#!/usr/bin/env python
from exchange.site.cli import manage

if __name__ == "__main__":
    manage()
