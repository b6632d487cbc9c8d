"""The suite's own guide, for those who implement a reader."""

README = """\
# Conformance suite for RF measurement files

Test files for anyone who writes a reader or a checker. `vnaformats suite OUT` made them, and
`vnaformats docs OUT` writes the reference for the formats and rules. `manifest.json` lists every
case, with paths relative to this folder. Keep the bytes as they are: some cases are about line
ends and encodings.

## Testing a reader

Write a small program that takes the path of a file. It prints the content as the JSON described
below, or it exits with a status other than 0 to refuse the file. `scikit_rf_adapter.py` is an
example. Then run it on the formats that it reads:

    vnaformats suite --format touchstone --run "python my_adapter.py {}"

| Kind of case | The file | The reader passes if it |
|---|---|---|
| `valid` | Conforms | Prints the expected values |
| `accept` | Is legal, but gives a warning or a note | Prints the expected values |
| `recover` | Breaks a rule, but its meaning is clear | Prints the expected values, or refuses |
| `refuse` | Is ambiguous or cannot be read | Refuses |

To run the cases yourself, go through the manifest. For each entry of `valid`, read `file` and
compare the result with the JSON in `expected`. These values are the data that the file was made
from; they were not read back from it. For each entry of `rules`, `action` says what to do with the
file `failing`, and `expected` has the values that vnaformats recovers from it. A CITI or IVI file
with network data can be reported as it is or as a network, so it also has an `alternative`.

## The JSON

A `tolerance` of 0 means that every double must be equal. Otherwise a number may differ by that
fraction of the largest magnitude in its array, since a reader has to compute it. `options` says
which of a format's forms the file is in, such as `"number_format": "DB"`.

Complex numbers are `[re, im]`, and bytes are hexadecimal. A number that is not finite is the text
`"NaN"`, `"Infinity"` or `"-Infinity"`. Units are SI and nothing is normalised. A data set may have
more members than are listed here.

The digits of most values show their position: at the third frequency, S21 is 0.213 - 0.0213j.

| `type` | Members |
|---|---|
| `network` | `kind` (S, Y, Z, G or H), and `data` by frequency, receiver port and source port |
| `vna` | `parameters` such as `S[2,1]` or `a1/b1,2`, and `data` by frequency and parameter |
| `collection` | `members`, each with its `name` |
| `citi` | `packages`, each with `name`, `variables`, and `arrays` shaped by the variables |
| `ivi` | `traces` by name, each with `independent` and `dependent` data, scaled and evaluated |
| `a4m-log` | `records`, with the curves as counts |
| `a4m-table` | `rows`, as text without padding; `null` is "not active" |

`network` and `vna` also have these members. Those after `z_ref` are left out if they do not apply.

| Member | Meaning |
|---|---|
| `frequency` | In Hz |
| `ports` | Number, mode and index, as in `1`, `2d` or `1:IV` |
| `z_ref` | The reference impedance by port, or by frequency and port |
| `terminals` | For each port, the single-ended ports behind it |
| `conversions` | For each port, the frequency maps of its two receivers and its source |
| `noise` | `nf_min` in dB, `gamma_angle` in degrees, `rn` in ohms, and the reference `z_ref` |
| `std` | Standard uncertainties, shaped like `data`; never expanded |
| `covariance` | A matrix for each frequency, over the real numbers of `data` in their order here |
| `inputs` | By id: `description`, `distribution`, `std`, and the sensitivities `z_ref` and `data` |

The order of `covariance` is S11 re, S11 im, S12 re, and so on. That is not the order of the
covariance text formats, which run down the columns of the S-matrix.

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
