title: Rank-Based Inference in Linear Models
author: The rankbook developers
copyright: "2026"
exclude_patterns: [".*", _build, notebooks, rankbook, tests, "**.ipynb_checkpoints"]

execute:
  # book/_tools/execution.py executes the pages before Sphinx reads them.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]
  myst_substitutions:
    printed: "`make pdf`, in a copy of the repository, typesets the whole book."

latex:
  latex_engine: xelatex
  latex_documents: {targetname: rankbook.tex}
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    citations: book/_tools
    excerpt: book/_tools
    grouping: book/_tools
    notebooks: book/_tools
    numbering: book/_tools
    outputs: book/_tools
    printing: book/_tools
    punctuation: book/_tools
    reference: book/_tools
    statements: book/_tools
    terms: book/_tools
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
  config:
    bibtex_reference_style: journal
    bibtex_default_style: journal
    html_use_index: false  # book/terms.md is the index
    html_secnumber_suffix: "\u2002"
    html_static_path: [book/_static]
    html_css_files: [type.css, statements.css, book.css]
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: []
      use_fullscreen_button: false
    mathjax3_config:
      chtml: {matchFontHeight: false}  # the text and the mathematics are one design
    add_module_names: false
    toc_object_entries_show_parents: hide
    autodoc_inherit_docstrings: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_rtype: false
    # Names that share a description, such as "y, X", stay together.
    napoleon_use_param: false
    napoleon_custom_sections: [[Attributes, params_style]]
    default_role: code
    # The types in docstrings are prose, such as "array or DataFrame", and not links.
    nitpick_ignore_regex: [["py:(class|exc|obj)", ".*"]]
    nb_custom_formats: {.md: outputs.read}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
    nb_render_markdown_format: myst
