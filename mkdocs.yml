site_name: sgl-climate
site_description: Verified seasonal outlooks, and the parts of the planet behind them.
use_directory_urls: false # so that the site opens from the disk

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

nav:
  - Start: index.md
  - Learn:
      - From install to outlook: tutorial.md
      - A walk through the library: walkthrough.md
  - How to:
      - Issue outlooks every month: commands.md
      - Use your own place and data: data.md
      - Set up a forecast: forecasts.md
      - Map a region: regions.md
      - Forecast for a country or its districts: zones.md
      - Set triggers for early action: triggers.md
      - Forecast from one value a year: seasons.md
      - Add dynamical models, or come from PyCPT: dynamical-models.md
      - Fetch dynamical models and fine rain: monthly-sources.md
      - Run on a cluster: clusters.md
      - Troubleshooting: troubleshooting.md
  - Look up:
      - Sources and downloads: downloads.md
      - Gridded files: grids.md
      - Tables: tables.md
      - Config keys: config.md
      - Outputs: outputs.md
      - The Python API: api.md
      - API reference: reference.md
      - Glossary: glossary.md
      - Changelog: changelog.md
  - Understand:
      - How a forecast is made: forecast-method.md
      - The method: method.md
      - Performance: performance.md
      - Limits: limits.md
  - Develop:
      - Architecture: architecture.md
      - Contributing: contributing.md

validation:
  omitted_files: warn
  anchors: warn

markdown_extensions:
  - md_in_html
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - name: mermaid
          class: mermaid
          format: !!python/name:pymdownx.superfences.fence_code_format

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false} # config keys are described, but arrive as **keys
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            show_root_heading: true
            show_source: false
