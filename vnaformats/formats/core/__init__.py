"""What formats share. Code that only one family of formats needs belongs in that family's package.

What a format is: `format`, `codec` and `features`. Which ones there are: `built_in`, `plug_ins`
    and `registry`.
Reading: start at `loading`. It uses `envelopes`, `detection` and `foreign_files`. `members` picks a
    part of what was read.
Writing: start at `saving`. It uses `adapting`, `losses` and `stale_comments`.
Repairing: start at `fixing/rounds`.
Plug-ins: start at `plug_in_codec`. `reporter` serves their readers. `reading_back` judges their
    writers, with `differences` and `deviations`.
Parts that several formats have: `option_line`, `comments`, `number_table`, `named_columns`,
    `covariance_entries` and `repeats`. `unique_names` and `example_files` are small tools.

Rules are in the modules whose names end in `rules`.
"""
