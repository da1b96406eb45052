title: Rank-Based Inference in Linear Models
author: The rankbook developers
copyright: "2026"
exclude_patterns: [".*", _build, notebooks, rankbook, tests, "**.ipynb_checkpoints"]

execute:
  # book/_tools/execution.py executes the pages before Sphinx reads them.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    excerpt: book/_tools
    notebooks: book/_tools
    outputs: book/_tools
    punctuation: book/_tools
    signatures: book/_tools
    terms: book/_tools
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_proof
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    html_use_index: false  # book/terms.md is the index
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    default_role: code
    # The types in docstrings are prose, such as "array or DataFrame", and not links.
    nitpick_ignore_regex: [["py:(class|exc|obj)", ".*"]]
    nb_custom_formats: {.md: outputs.read}
    nb_merge_streams: true
    nb_render_markdown_format: myst
