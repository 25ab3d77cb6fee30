"""Who sees positions and margins: those who read the rest of the clearing house's books."""

from clearing import access

STAFF, PAGES = access.OVERSEERS, access.READERS
