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
            members_order: source
            docstring_section_style: list
            filters: ["!^_"]

nav:
  - index.md
  - Tutorials:
      - tutorial.md
      - tutorials/measurements.md
      - tutorials/structure.md
      - tutorials/optimizer.md
  - gallery.md
  - How-to guides:
      - how-to/choosing.md
      - how-to/inputs.md
      - how-to/shapes.md
      - how-to/measurements.md
      - how-to/limit-states.md
      - how-to/truss.md
      - how-to/frame.md
      - how-to/checks.md
      - how-to/solvers.md
      - how-to/calculix.md
      - how-to/stores.md
      - how-to/running.md
      - how-to/bounds.md
      - how-to/proof.md
      - how-to/design.md
      - how-to/catalogues.md
      - how-to/recipes.md
      - how-to/probability.md
      - how-to/optimizers.md
      - how-to/comparing.md
      - how-to/suite.md
      - how-to/plugins.md
      - how-to/plots.md
  - Methods:
      - methods/search.md
      - methods/search-results.md
      - methods/sets.md
      - methods/response-surfaces.md
      - methods/optimizers.md
      - methods/certificate.md
      - methods/design.md
      - methods/probability.md
      - methods/structures.md
      - methods/models.md
      - methods/published.md
      - methods/benchmarks.md
  - Reference:
      - reference/results.md
      - reference/study-files.md
      - reference/limits.md
      - reference/api.md
      - upgrading.md
      - architecture.md
