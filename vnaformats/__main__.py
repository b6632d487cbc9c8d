"""`python -m vnaformats` runs the command line."""

from vnaformats.cli.main import main

if __name__ == "__main__":
    main()
