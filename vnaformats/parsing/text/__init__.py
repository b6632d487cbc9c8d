"""The engine for Lark grammars, with the routines for encodings and rows of numbers.

There are two ways in. The code of a built-in format uses `engine`, the line engine, and gets
`documents` of `nodes`. `vf.Grammar` uses `loading` and `reading`, which choose between the line
engine and Lark, and give `trees`.

The grammar: `notation` reads it into `definition` and `parts`, within the limits of `expansion`.
    `table_builder` makes its tables, with `named_lines` and `lalr`. `compiled` holds both, and
    `stored/` has them for our own grammars. `conventions`, `structure`, `spelling`, `wording`,
    `signature` and `meanings` answer questions about a grammar.
The line engine: `lines` decodes the text, `scanner` and `runs` cut it, `states` and `line_parser`
    parse it, and `recovery` and `faults` deal with what does not fit.
A user's grammar: `line_fitness` chooses the parser, `lark_parser` and `tracing` run Lark,
    `row_tables` and `token_rows` give the numbers of a tree, and `usage` notes what was used.
Constraints: `constraints` reads them, and `constraint_checks`, `ranges` and `counting` apply them.
Short phrases, such as names and comments: `matching` and `phrases`.
Numbers and cells: `numbers` decodes rows, with the fast paths `uniform_numbers` and `json_numbers`.
    `number_words` judges single numbers, and `cells` splits the lines of a spreadsheet.
Making text: `writing` and `number_writer` serve the built-in formats. `building`, `sampling`,
    `pattern_samples` and `drafts` serve any grammar. `filling` serves both.

Rules are in the modules whose names end in `rules`.
"""
