- id: musicxml-lsp
  name: musicxml-lsp
  description: Finds notation errors in scores.
  language: python
  # pre-commit names every changed .xml file, score or not.
  entry: musicxml-lsp check --skip-other-xml
  # A file's name may start with a dash.
  args: ["--"]
  files: '(?i)\.(musicxml|xml|mxl|mei|krn)$'
  # The command uses every core itself.
  require_serial: true
- id: musicxml-lsp-new
  name: musicxml-lsp (new findings)
  description: Finds the notation errors that a score did not have in the last commit.
  language: python
  entry: musicxml-lsp check --skip-other-xml --since HEAD
  args: ["--"]
  files: '(?i)\.(musicxml|xml|mxl|mei|krn)$'
  require_serial: true
