"""`python -m ptsp_sql` is the command `ptsp`."""

from ptsp_sql._cli import main

if __name__ == "__main__":
    main()
