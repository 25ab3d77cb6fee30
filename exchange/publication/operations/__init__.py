"""Publishing results and announcements, loading past indices, and the board's decisions on the public feed."""
