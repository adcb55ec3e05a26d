format: jb-book
root: book/index
parts:
  - caption: Replications
    chapters:
      - file: notebooks/wavelet_arfima
  - caption: Reference
    chapters:
      - file: book/commands
      - file: book/evaluation
      - file: book/data
      - file: book/benchmarks
