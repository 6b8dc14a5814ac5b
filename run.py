"""The same as the installed `salad` command. Try `python run.py --help`."""

from salad.cli import main

if __name__ == "__main__":
    main()
