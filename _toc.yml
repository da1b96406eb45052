format: jb-book
root: book/preface
parts:
  - caption: Chapters
    numbered: 2
    chapters:
      - file: book/01-scores
      - file: book/02-linearity
      - file: book/03-estimates
      - file: book/04-linearized
      - file: book/05-rankscores
      - file: book/06-ranktests
      - file: book/07-gamma
      - file: book/08-intervals
      - file: book/09-crossinfo
      - file: book/10-analysis
  - caption: Appendices
    chapters:
      - file: book/notation
      - file: book/published
      - file: book/from-r
      - file: book/api
      - file: book/performance
      - file: book/contributing
      - file: book/bibliography
      - file: book/terms
