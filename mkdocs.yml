site_name: dfsplit
theme:
  name: material
  font: false
nav:
  - Start: index.md
  - Common questions: questions.md
  - Recipes: recipes.md
  - Groups and pairs: groups.md
  - Splits in time: time.md
  - Keeping a split: stability.md
  - How columns are coded: encoding.md
  - Files as they come: files.md
  - Reports and plots: reports.md
  - An example report: example-report.html
  - A tour in a notebook: notebook.md
  - Lazy pipelines: lazy.md
  - Dask: dask.md
  - How it works: method.md
  - Limits: rules.md
  - Benchmarks: benchmarks.md
  - The paper's experiments: paper.md
  - Coming from another library: migrating.md
  - API: api.md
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
