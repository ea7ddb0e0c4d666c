site_name: Pluviscope
use_directory_urls: false # so that the built manual also opens from disk
strict: true
hooks: [docs/hooks.py]
exclude_docs: |
  hooks.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the theme would otherwise ask Google for fonts
  icon:
    logo: material/weather-pouring
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs]

markdown_extensions:
  - attr_list
  - mkdocs-click
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warnings: false # types are in the annotations, and docstrings do not repeat them
            heading_level: 3
            show_root_toc_entry: false
            show_source: false
            show_bases: false
            show_signature_annotations: true

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Guides:
      - For the climatologist:
          - guides/downloads.md
          - guides/own-gauges.md
          - guides/explore.md
          - guides/compare-models.md
          - guides/projects.md
          - guides/notebook.md
      - For the presenter:
          - guides/presenting.md
      - For the teacher:
          - guides/teaching.md
  - Methods:
      - methods/heavy-days.md
      - methods/paper-models.md
      - methods/scores.md
      - methods/return-levels.md
      - methods/quality.md
      - methods/occurrence.md
      - methods/discs.md
      - methods/ellipses.md
      - methods/cyclones.md
      - methods/large-networks.md
      - speed.md
  - Reference:
      - reference.md
      - reference/commands.md
      - reference/library.md
      - reference/tables.md
      - reference/grids.md
      - reference/files.md
      - architecture.md
      - development.md
  - Glossary: glossary.md
  - Credits: credits.md
