"""The logs and result tables of the A4M loudspeaker tester."""

# Pickles of the first release look for these two classes here.
from vnaformats.model.a4m.log import A4mLog, A4mRecord

__all__ = ["A4mLog", "A4mRecord"]
