site_name: hdpsych
site_description: Psychometric validation of patient-reported and clinical scales

theme:
  name: material
  font: false # web fonts would need the network
  features: [navigation.sections, navigation.footer, content.code.copy]
extra_css: [theme/tables.css]

plugins: [search, offline]
extra:
  polyfills: [theme/iframe-worker.js] # without one of this name, the offline plugin loads it from the network
hooks: [docs/theme/hooks.py]
exclude_docs: |
  theme/hooks.py
  __pycache__/

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial:
      - From a raw file to a report: tutorial.md
      - A whole validation study: validation-study.md
      - Coming from other programs: terms.md
  - How-to:
      - how-to/reliability.md
      - how-to/agreement.md
      - how-to/validity.md
      - how-to/factors.md
      - how-to/invariance.md
      - how-to/dif.md
      - how-to/rasch.md
      - how-to/item-bank.md
      - how-to/link.md
      - how-to/change.md
      - how-to/cut-off.md
      - how-to/enroll-hd.md
      - how-to/manuscript.md
      - How do I run sensitivity analyses?: sensitivity.md
      - How do I use multiple imputation?: imputation.md
      - How do I work in a notebook?: notebooks.md
      - How many people do I need?: sample-size.md
      - How do I run many samples?: batch.md
      - How do I keep a report reproducible?: ci.md
  - Reference:
      - Input:
          - study-file.md
          - options.md
          - commands.md
          - data.md
          - enroll-hd.md
          - instruments.md
      - Output:
          - results.md
          - statistics.md
          - criteria.md
          - privacy.md
      - Methods:
          - methods-classical.md
          - methods-factor.md
          - Invariance: invariance.md
          - methods-irt.md
          - methods-rasch.md
          - methods-bank.md
          - Linking: methods-link.md
          - methods-change.md
          - methods-anchors.md
      - About hdpsych:
          - Accuracy: accuracy.md
          - Agreement with R: agreement.md
          - performance.md
          - Upgrading: upgrading.md
          - architecture.md
