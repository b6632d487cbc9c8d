- id: vnaformats-check
  name: vnaformats check
  description: Check RF measurement files against their specifications.
  entry: vnaformats check --output-format concise --force-exclude --only-data
  language: python
  # Every file is passed on, because vnaformats knows best which ones are data, plug-ins included.
  files: ''
