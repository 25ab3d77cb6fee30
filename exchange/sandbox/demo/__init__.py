"""The fictional exchange that `kurs demo` opens.

`opening` builds its history: `founding` enrols the members of `cast`, `routine` trades through ordinary days, and
`scenes` add one example of everything else. `live` keeps the simulated members trading once the site is open.
"""

from exchange.sandbox.demo.opening import build, prepare

__all__ = ["build", "prepare"]
