site_name: pyomo-maxmin
site_description: Fair and balanced allocation for Pyomo, with bounds that anyone can check
strict: true

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

extra_css: [style.css]

exclude_docs: |
  measured/*.md
  *.py
  __pycache__

markdown_extensions:
  - admonition
  - md_in_html
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - pymdownx.snippets:
      check_paths: true
  - toc:
      permalink: true

plugins:
  - search
  - markdown-exec
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list  # a table calls a parameter without a default required
            members_order: source
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3

hooks: [docs/hooks.py]

validation:
  anchors: warn

nav:
  - Overview: index.md
  - Tutorials:
      - tutorials/first-allocation.md
      - tutorials/existing-model.md
      - tutorials/teams.md
      - tutorials/spreadsheet.md
      - tutorials/reviewers.md
      - tutorials/machines.md
      - tutorials/duals.md
      - tutorials/integrality-gap.md
      - tutorials/build-contract.md
  - How-to guides:
      - how-to/side-rules.md
      - how-to/own-rows.md
      - how-to/ties.md
      - how-to/maximin-shares.md
      - how-to/large-instances.md
      - how-to/troubleshooting.md
  - Explanation:
      - explanation/method.md
      - explanation/proof.md
      - explanation/benchmarks.md
      - explanation/architecture.md
  - Reference:
      - reference/glossary.md
      - reference/options.md
      - reference/pyomo.md
      - reference/models.md
      - reference/statuses.md
      - reference/tables.md
      - reference/files.md
      - reference/cli.md
      - reference/limits.md
      - reference/api.md
