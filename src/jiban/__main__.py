"""``python -m jiban``."""

from jiban.cli import main

if __name__ == "__main__":
    main()
