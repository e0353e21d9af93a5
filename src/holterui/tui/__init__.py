"""The console."""

import os

# Textual reads this on import. At its 60 a second, a key's screen would wait up to 17 ms to be sent.
os.environ.setdefault("TEXTUAL_FPS", "250")
