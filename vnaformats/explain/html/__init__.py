"""The two web pages on files: the inspector of `explain`, and the report of `check`."""
