"""The two web pages on files: the inspector of `explain`, and the report of `check`.

The terminal and the inspector take the same rows from `explain/files.py`. The inspector's request
has a `Room`, so it folds later, and `tree` arranges its rows as a tree over offsets in the file.
Its script knows no format, draws only the rows in view, and inserts text only as text nodes. The
report is plain HTML, which its script only filters. A content security policy keeps both pages from
fetching anything or running another script.
"""
