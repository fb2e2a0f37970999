site_name: vbi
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
hooks:
  - tools/site/equations.py
  - tools/site/source_links.py
markdown_extensions:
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
      - Tutorials:
          - tutorials/first-case.md
          - tutorials/maintenance.md
          - tutorials/impact.md
      - upgrading.md
  - Your own bridge:
      - own-bridge.md
      - worst-place.md
      - own-road.md
      - own-traffic.md
      - tables.md
      - loggers.md
      - large-runs.md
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
  - Reference:
      - case-files.md
      - case-reference.md
      - results.md
      - python.md
      - limits.md
  - Theory:
      - methods/bridges.md
      - methods/vehicles.md
      - methods/roads.md
      - methods/solver.md
      - methods/codes.md
      - methods/design-loads.md
      - methods/traffic.md
      - methods/site-trucks.md
      - methods/fatigue.md
      - methods/reliability.md
      - methods/concrete.md
      - methods/repaving.md
      - methods/maintenance.md
  - Evidence:
      - validation.md
      - performance.md
      - The papers:
          - papers/deng-2017.md
          - papers/carneiro-2021.md
          - papers/braz-evangelista.md
          - papers/avila-2022.md
          - papers/oliveira-2023.md
  - Developing:
      - architecture.md
      - adding-a-study.md
