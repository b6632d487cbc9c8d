- id: vnaformats-check
  name: vnaformats check
  description: Check RF measurement files against their specifications.
  entry: vnaformats check --output-format concise --force-exclude
  language: python
  # Not .ts, which is also TypeScript's: add it with `files` if you have Touchstone files so named.
  files: '(?i)\.([syzgh]\d+p|cti|citi|[sv]dat(b|x|cv)|[sv]col(b|cv)|ivif)(\.gz)?$'
