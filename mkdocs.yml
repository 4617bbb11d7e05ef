site_name: pyomo-maxmin
site_description: Restricted max-min fair allocation for Pyomo, with certificates that anyone can check

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer]

exclude_docs: |
  measured/*.md
  hooks.py
  __pycache__

markdown_extensions:
  - admonition
  - md_in_html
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
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            heading_level: 3

hooks: [docs/hooks.py]

validation:
  anchors: warn

nav:
  - index.md
  - Tutorials:
      - tutorials/first-allocation.md
      - tutorials/duals.md
      - tutorials/existing-model.md
      - tutorials/spreadsheet.md
      - tutorials/reviewers.md
      - tutorials/machines.md
      - tutorials/teams.md
      - tutorials/build-contract.md
      - tutorials/integrality-gap.md
  - How-to guides:
      - how-to/side-rules.md
      - how-to/lp-solver.md
      - how-to/large-instances.md
      - how-to/maximin-shares.md
      - how-to/parallel.md
  - Explanation:
      - explanation/method.md
      - explanation/proof.md
      - explanation/benchmarks.md
      - explanation/architecture.md
  - Reference:
      - reference/options.md
      - reference/pyomo.md
      - reference/models.md
      - reference/statuses.md
      - reference/tables.md
      - reference/files.md
      - reference/cli.md
      - reference/limits.md
      - reference/api.md
