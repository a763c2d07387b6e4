# `make docs` builds the manual into site/. A new page needs a line under `nav`; a new command needs nothing.
site_name: evsched
site_description: Simulate EV smart charging and load management behind a limited grid connection
strict: true
use_directory_urls: false  # so that the site also opens from a folder
exclude_docs: |
  /tools/
  __pycache__/
not_in_nav: |
  /results/
  /configs/
  /examples/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
hooks: [docs/tools/site_hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            separate_signature: true
            filters: ["!^_"]
markdown_extensions:
  - mkdocs-click
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

nav:
  - Home: index.md
  - tutorial.md
  - glossary.md
  - Guides:
      - guides/size.md
      - guides/run.md
      - guides/own-data.md
      - guides/real-site.md
      - guides/sweep.md
      - guides/report.md
      - guides/check.md
      - guides/bound.md
      - guides/own-rules.md
      - guides/controllers.md
      - guides/gym.md
      - guides/table.md
      - guides/cluster.md
  - How it works:
      - model.md
      - sites.md
      - strategies.md
      - mpc.md
      - learn.md
      - statistics.md
      - reproduction.md
      - performance.md
  - Reference:
      - reference/cli.md
      - reference/commands.md
      - reference/python.md
      - reference/api.md
      - reference/config.md
      - reference/grid.md
      - reference/sessions.md
      - reference/import.md
      - reference/files.md
      - reference/series.md
      - reference/solar.md
      - reference/demand.md
      - reference/outputs.md
  - The project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - architecture.md
      - benchmarks/README.md
