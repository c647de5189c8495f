site_name: graphrank
site_description: Find the hierarchy in a directed network
site_dir: build/site
use_directory_urls: false  # so that the pages also open from disk

nav:
  - index.md
  - tutorial.md
  - How-to guides:
      - serve.md
      - report.md
      - library.md
      - queries.md
      - names.md
      - finer-classes.md
      - comparing.md
      - slices.md
      - timeline.md
      - datasets.md
      - neo4j.md
      - own-graph.md
  - Explanations:
      - method.md
      - resolution-limit.md
      - score.md
      - benchmarks.md
      - architecture.md
  - Reference:
      - commands.md
      - http-api.md
      - results.md
      - formats.md
      - stored-form.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the theme's fonts come from another host
  features: [navigation.sections, content.code.copy]

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

hooks: [scripts/docs_reference.py]
watch: [graphrank, cypher]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            unwrap_annotated: true
