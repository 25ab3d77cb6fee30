#!/usr/bin/env python
from exchange.runtime.cli import manage

if __name__ == "__main__":
    manage()
