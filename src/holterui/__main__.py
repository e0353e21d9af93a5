"""`python -m holterui`."""

from holterui.cli import main

if __name__ == "__main__":
    main()
