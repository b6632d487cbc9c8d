"""The start of the command line, also as `python -m vnaformats`."""

import sys


def main() -> None:
    try:
        # Ctrl-C may come while click and the commands are still loading.
        from vnaformats.cli.main import main as run

        run()
    except KeyboardInterrupt:
        print("vnaformats: interrupted", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    main()
