# A page whose name begins with digits has that number. In a numbered part, any other has a letter.
format: jb-book
root: book/title
parts:
  - chapters:
      - file: book/preface
  - caption: From ranks to estimates
    numbered: 2
    chapters:
      - file: book/01-scores
      - file: book/02-linearity
      - file: book/03-estimates
      - file: book/04-linearized
  - caption: Ranks with regressors
    numbered: 2
    chapters:
      - file: book/05-rankscores
      - file: book/06-ranktests
  - caption: The unknown constant
    numbered: 2
    chapters:
      - file: book/07-gamma
      - file: book/08-intervals
      - file: book/09-crossinfo
  - caption: Real data
    numbered: 2
    chapters:
      - file: book/10-analysis
      - file: book/11-sandwich
      - file: book/12-resistant
  - caption: Appendices
    numbered: 2
    chapters:
      - file: book/tools
      - file: book/notation
      - file: book/published
      - file: book/calibration
      - file: book/teaching
      - file: book/from-r
      - file: book/performance
      - file: book/contributing
      - file: book/api
        sections:
          - glob: book/api/*
  - chapters:
      - file: book/bibliography
      - file: book/terms
