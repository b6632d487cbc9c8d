"""The suite's own guide, for those who implement a reader."""

_OPENING = """\
# Conformance suite

Test files for anyone who writes a reader or a checker. `vnaformats suite OUT` made them, and
`vnaformats docs OUT` writes the reference for the formats and rules. `manifest.json` lists every
case, with paths relative to this folder. Keep the bytes as they are: some cases are about line
ends and encodings.

## Testing a reader

Write a small program that takes the path of a file. It prints the content as the JSON described
below, or it exits with a status other than 0 to refuse the file. Then run it on the formats that
it reads, or on the files of your grammar:

    vnaformats suite --format touchstone --run "python my_adapter.py {}"
    vnaformats suite --grammar acme.py --run "./my_reader {}"

| Kind of case | The file | The reader passes if it |
|---|---|---|
| `valid` | Conforms | Prints the expected values |
| `accept` | Is legal, but gives a warning or a note | Prints the expected values |
| `recover` | Breaks a rule, but its meaning is clear | Prints the expected values, or refuses |
| `refuse` | Is ambiguous or cannot be read | Refuses |

## The manifest

To run the cases yourself, go through the three lists of the manifest. Paths are text, and are
`null` where there is no such file.

| Member | In | Meaning |
|---|---|---|
| `format` | all | The name of the format |
| `file` | `valid`, `damaged` | The file to read |
| `description` | `valid`, `damaged` | What is special about the file |
| `expected` | all | The JSON that a reader should print |
| `alternative` | `valid`, `rules` | Other JSON that is also right, for CITI and IVI as a network |
| `tolerance` | all | 0 if every double must be equal, or else a fraction |
| `version`, `options` | `valid` | The form of the file, such as `{"number_format": "DB"}` |
| `action` | `rules`, `damaged` | The kind of case, from the table above |
| `failing`, `passing` | `rules` | A file that breaks the rule, and one that does not |
| `code`, `name`, `severity`, `clause`, `reason` | `rules` | The rule, as text |
| `limits`, `physics`, `arguments` | `rules` | What must be set for the rule to be reported |
| `fault` | `damaged` | `code`, `message`, and `line` and `column` or `offset` and `path` |

With a `tolerance`, a number may differ by that fraction of the largest magnitude in its array,
since a reader has to compute it. In all JSON, complex numbers are `[re, im]`, and bytes are
hexadecimal text. A number that is not finite is the text `"NaN"`, `"Infinity"` or `"-Infinity"`.

## The JSON of a grammar

For a plug-in or for `--grammar`, the valid files were generated at random, and the damaged files
are changed copies of them. If the plug-in gives a model, a reader prints what vnaformats reads, as
for a built-in format. Otherwise it prints the tree of the file.

| Grammar | A node of the tree |
|---|---|
| construct | A structure is an object by field name, and an array is a list |
| | A flag is `true` or `false`, an Enum its name, and an absent field `null` |
| Lark | A production is `{"name": ..., "children": [...]}` |
| | A token is `{"name": ..., "text": ...}` |
| | A run of rows is `{"name": ..., "rows": [[...], ...]}` |
| XSD | As xmlschema decodes it: an element is its value, or an object by the tags of its children |
| | A child that can repeat is a list, an attribute is `@name`, and the text beside it is `$` |
"""

_MODELS = """
## The JSON of the built-in formats

The values of a valid file are the data that it was made from; they were not read back from it.
Those of a rule's example are what vnaformats recovers. Units are SI and nothing is normalised. A
data set, which is an object with a `type`, may have more members than are listed here.
`scikit_rf_adapter.py` is an example of a reader.

The digits of most values show their position: at the third frequency, S21 is 0.213 - 0.0213j.

A shape lists the lengths of nested lists, the outermost first. F is the number of frequencies, N
that of the ports and P that of the parameters. A last 2 is the real and the imaginary part.

### `network` and `vna`

The members after `data` are left out if they do not apply. `--level values` asks for none of the
last three, and `--level std` for neither of the last two.

| Member | Shape | Meaning |
|---|---|---|
| `kind` | Text | Only in `network`: S, Y, Z, G or H |
| `parameters` | P texts | Only in `vna`: such as `S[2,1]` or `a1/b1,2` |
| `frequency` | F | In Hz |
| `ports` | N texts | Number, mode and index, as in `"1"`, `"2d"` or `"1:IV"` |
| `z_ref` | N x 2, or F x N x 2 | The reference impedances, which may vary with frequency |
| `data` | F x N x N x 2 | In `network`: by frequency, receiver port and source port |
| | F x P x 2 | In `vna`: by frequency and parameter |
| `terminals` | N lists | The numbers of the one or two single-ended ports behind each port |
| `conversions` | N objects | Each has `test_receiver`, `reference_receiver` and `source` |
| | | Each of these has the numbers `numerator`, `denominator` and `offset` |
| `noise` | Object | The number `z_ref`, and lists of one length: `frequency`, `nf_min` in dB, |
| | | `gamma_magnitude`, `gamma_angle` in degrees, and `rn` in ohms |
| `std` | As `data` | Standard uncertainties, never expanded. Left out if all are 0 |
| `covariance` | F x M x M | M counts the real numbers of `data` at one frequency |
| `inputs` | Object | A member for each input. Its name is the id in hexadecimal |

The order of `covariance` is that of `data`: S11 re, S11 im, S12 re, and so on. That is not the
order of the covariance text formats, which run down the columns of the S-matrix.

| Member of an input | Shape | Meaning |
|---|---|---|
| `description` | Text | May be empty |
| `distribution` | Object | Its `type`, and the numbers in the next table |
| `std` | Number | The standard uncertainty of the input |
| `z_ref`, `data` | As in the data set | The sensitivity of each real number to the input |

| `type` of a distribution | Other members |
|---|---|
| `StandardNormal`, `StandardUniform` | None |
| `Normal` | `mu`, `sigma` |
| `Uniform`, `Triangular`, `ArcSine`, `Gamma` | `a`, `b` |
| `CurvilinearTrapezoid` | `a`, `b`, `d` |
| `Trapezoidal` | `a`, `b`, `beta` |
| `Exponential` | `mu` |
| `ChiSquared` | `k` |
| `StudentT` | `mu`, `sigma`, `dof` |
| `StudentTFromSamples` | The list `samples` |
| `RandomChoicesFromSamples` | The list `samples`, and the bytes `seed` |

### The other types

| `type` | Member | Shape |
|---|---|---|
| `collection` | `members` | A list of `network` or `vna` objects, each also with its `name` |
| `citi` | `packages` | A list of objects with `name`, `variables` and `arrays` |
| | `variables` | A list of objects with `name` and the list `values`, which may be `null` |
| | `arrays` | An object by name. Each has an axis for each variable, then 2 if complex |
| `ivi` | `traces` | An object by name. Each has the lists `independent` and `dependent` |
| | their items | Objects with `unit` and `values`, scaled, with a last 2 if they are complex |
| `a4m-table` | `rows` | A list of objects by column: text without padding, or `null` |
| `a4m-log` | `records` | A list of the objects below |

| Member of a record | Shape |
|---|---|
| `version` | `"3.0"`, `"2.1"` or `"old"` |
| `type_name`, `serial_number` | Text without padding. The serial number may be `null` |
| `timestamp` | Text such as `"2007-01-17T09:30:45"`, or `null` |
| `start_frequency`, `end_frequency` | Numbers in Hz |
| `user_verdict` | `"approved"`, `"rejected"` or `null` |
| `error_code` | `null`, or an object with the numbers `lowest`, `highest` and `actual` |
| `microphones` | An object by channel. Each has the flag `on` and the number `sensitivity` |
| `results` | `null`, or an object with the text `user_id`, `verdicts` and `readings` |
| | Both are objects by the names of the fields: a verdict as above, a reading as text or `null` |
| `channels` | A list of the objects below |

| Member of a channel | Shape |
|---|---|
| `name` | `"A"`, `"B"`, `"C"`, `"D"` or `"C-2"` |
| `counts`, `unsmoothed_counts` | Lists of integers. The second may be `null` |
| `scale` | `"log"` or `"lin"` |
| `gain`, `smoothing` | The codes as they are stored |
| `curve_format` | `"absolute"`, `"relative"`, `"relative %"`, or `null` before version 3.0 |
| `gain_product` | A number in dB, or `null` before version 3.0 |

## Testing a checker

A checker should find no error and no warning in the valid files, though it may have advice on some.
For each entry of `rules`, `failing` breaks that rule and no other, and `passing` breaks none. The
names of the files matter to some rules. `clause` says where the requirement comes from.

- A file that breaks a rule of `severity` "error" does not conform. A reader may still recover from
  it. With "warning" or "note" the file is legal, and a reader should accept it.
- A rule with `limits` is reported only with those resource limits. One with `physics` is reported
  only if physical plausibility is checked too. `arguments` has both as flags for
  `vnaformats check`.

## Limits

Nearly all valid files come from the writers of vnaformats, so they show its interpretation of each
specification. Where a specification is wrong or silent, the errata in the reference explain that
interpretation. Network data in IVI files uses a vendor-specific group, which the reference
describes.
"""


def readme(*, with_models: bool) -> str:
    """`with_models` adds the JSON of models, which a grammar alone does not have."""
    return _OPENING + _MODELS if with_models else _OPENING
