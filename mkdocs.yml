site_name: vbi
strict: true
use_directory_urls: false
# The site opens from a folder, and asks nothing of the network.
theme:
  name: material
  font: false
  icon:
    logo: material/bridge
  palette:
    primary: custom
    accent: custom
  features: [navigation.tabs, navigation.sections, navigation.prune, navigation.footer, content.code.copy]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]
extra_css: [assets/manual.css]
plugins:
  - search
  - offline
  - mkdocstrings:
      enable_inventory: false
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            show_signature_annotations: true
            separate_signature: true
            signature_crossrefs: true
            line_length: 88
            members_order: source
            docstring_style: null
hooks:
  - tools/site/api.py
  - tools/site/equations.py
  - tools/site/glossary.py
  - tools/site/source_links.py
markdown_extensions:
  - abbr
  - md_in_html
  - pymdownx.arithmatex:
      generic: true
      inline_syntax: [dollar]
      block_syntax: [dollar]
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start:
      - index.md
      - installing.md
      - gallery.md
      - Tutorials:
          - tutorials/first-case.md
          - tutorials/maintenance.md
          - tutorials/impact.md
          - A notebook: tutorials/notebook.md
      - upgrading.md
  - Guide:
      - Cases and results:
          - case-files.md
          - conventions.md
          - worst-place.md
          - results.md
      - Your own data:
          - own-bridge.md
          - own-girder.md
          - own-road.md
          - own-traffic.md
          - tables.md
          - loggers.md
      - Large cases:
          - large-runs.md
          - limits.md
  - Studies:
      - studies/modes.md
      - studies/crossing.md
      - studies/impact.md
      - studies/maintenance.md
      - studies/road.md
      - studies/envelope.md
      - studies/traffic.md
      - studies/signal.md
      - studies/reliability.md
      - studies/concrete-fatigue.md
      - studies/rebar-fatigue-check.md
      - studies/ultimate-bending.md
      - studies/extreme-traffic.md
      - studies/traffic-reliability.md
  - Case keys:
      - case-reference.md
      - By study:
          - maintenance: keys/maintenance.md
          - impact: keys/impact.md
          - crossing: keys/crossing.md
          - modes: keys/modes.md
          - road: keys/road.md
          - envelope: keys/envelope.md
          - traffic: keys/traffic.md
          - signal: keys/signal.md
          - reliability: keys/reliability.md
          - concrete-fatigue: keys/concrete-fatigue.md
          - extreme-traffic: keys/extreme-traffic.md
          - rebar-fatigue-check: keys/rebar-fatigue-check.md
          - traffic-reliability: keys/traffic-reliability.md
          - ultimate-bending: keys/ultimate-bending.md
      - Shared tables:
          - keys/bridges.md
          - keys/outputs.md
          - keys/vehicles.md
          - keys/roads.md
          - keys/site-traffic.md
          - keys/details.md
          - keys/design-loads.md
          - keys/concrete.md
          - keys/random-variables.md
          - keys/settings.md
  - Python:
      - python.md
      - API reference:
          - vbi: api/vbi.md
          - vbi.analysis: api/analysis.md
          - vbi.structure: api/structure.md
          - vbi.vehicles: api/vehicles.md
          - vbi.road: api/road.md
          - vbi.dynamics: api/dynamics.md
          - vbi.traffic: api/traffic.md
          - vbi.codes: api/codes.md
          - vbi.fatigue: api/fatigue.md
          - vbi.reliability: api/reliability.md
          - vbi.concrete: api/concrete.md
          - vbi.renewal: api/renewal.md
  - Theory:
      - methods/index.md
      - The crossing:
          - methods/roads.md
          - methods/vehicles.md
          - methods/site-trucks.md
          - methods/bridges.md
          - methods/solver.md
          - methods/sampling.md
      - Codes and static loads:
          - methods/codes.md
          - methods/design-loads.md
          - methods/traffic.md
      - Fatigue and reliability:
          - methods/fatigue.md
          - methods/concrete.md
          - methods/reliability.md
          - methods/repaving.md
          - methods/maintenance.md
  - Validation:
      - validation.md
      - performance.md
      - The papers:
          - papers/deng-2017.md
          - papers/carneiro-2021.md
          - papers/braz-evangelista.md
          - papers/avila-2022.md
          - papers/oliveira-2023.md
  - glossary.md
  - Developing:
      - architecture.md
      - adding-a-study.md
