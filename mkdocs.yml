site_name: dfsplit
theme:
  name: material
  font: false
nav:
  - Tutorial: index.md
  - A tour in a notebook: notebook.md
  - Guides:
      - Scores: scores.md
      - Recipes: recipes.md
      - Groups and copies: groups.md
      - Splits in time: time.md
      - Reports and plots: reports.md
      - Keeping a split: stability.md
      - Lazy pipelines: lazy.md
      - Dask: dask.md
      - Common questions: questions.md
  - Reference:
      - API: api.md
      - Rules and limits: rules.md
      - Columns and files: encoding.md
      - Coming from another library: migrating.md
      - An example report: example-report.html
      - How it works: method.md
      - Benchmarks: benchmarks.md
      - The paper's experiments: paper.md
      - Architecture and contributing: contributing.md
exclude_docs: hooks.py
hooks:
  - docs/hooks.py
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            heading_level: 3
            inherited_members: true
            show_bases: false
            show_root_heading: true
            show_source: false
