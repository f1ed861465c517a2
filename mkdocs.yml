site_name: convexrel
site_description: Structural reliability when the inputs are known only by their bounds
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
extra_css: [style.css]
exclude_docs: "*.py"
watch: [convexrel, optimizers]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc:
      permalink: true
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list
            filters: ["!^_"]

nav:
  - Start:
      - index.md
      - tutorial.md
      - choosing.md
  - The problem:
      - inputs.md
      - measurements.md
      - limit-states.md
      - truss.md
      - solvers.md
  - The analyses:
      - search.md
      - response-surfaces.md
      - certificate.md
      - probability.md
      - bounds.md
      - optimizers.md
      - comparing.md
      - plugins.md
  - A study:
      - running.md
      - study-files.md
      - results.md
      - plots.md
  - Reference:
      - published.md
      - benchmarks.md
      - limits.md
      - architecture.md
      - api.md
