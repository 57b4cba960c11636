site_name: phx
site_description: Simulate plate heat exchangers and judge them by the entropy they produce
site_dir: out/manual
strict: true
# So that the pages open from a folder too.
use_directory_urls: false

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The system's fonts: the site loads nothing from elsewhere.
  font: false
  features: [navigation.tabs, navigation.footer, navigation.top, content.code.copy, search.highlight]
  palette:
    primary: blue grey
    accent: blue
extra:
  generator: false
extra_css: [manual.css]

plugins:
  - search:
      # Split dotted keys, so that "fouling_resistance" finds "hot.fouling_resistance".
      separator: '[\s\-,:()=/]+|\.(?!\d)'

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

nav:
  - Home: index.md
  - Guide:
      - guide/entropy.md
      - guide/app.md
      - guide/rate.md
      - guide/state.md
      - guide/size.md
      - guide/optimum.md
      - guide/two-phases.md
      - guide/trust.md
      - guide/identify.md
      - guide/calibrate.md
      - guide/monitor.md
      - guide/fouling.md
      - guide/transient.md
      - guide/plant.md
      - guide/paper.md
  - Reference:
      - Tables:
          - generated/keys.md
          - generated/figures.md
          - generated/commands.md
          - generated/api.md
          - generated/units.md
          - generated/correlations.md
          - generated/fluids.md
          - generated/shipped.md
      - Input:
          - reference/case-file.md
          - reference/input-files.md
          - reference/fluids.md
          - reference/liquids.md
          - reference/fluid-files.md
      - Output:
          - reference/results.md
          - reference/output.md
      - Jobs:
          - reference/sweeps.md
          - reference/sizing.md
          - reference/optimisation.md
          - reference/measurements.md
          - reference/monitoring.md
          - reference/transient.md
          - reference/plant.md
          - reference/app.md
  - Methods:
      - methods/model.md
      - methods/correlations.md
      - methods/bands.md
      - methods/searches.md
      - methods/measurements.md
      - methods/transient.md
      - methods/properties.md
      - methods/estimation.md
  - Evidence:
      - evidence/real-plates.md
      - evidence/validation.md
      - evidence/thorade.md
      - evidence/crosscheck.md
      - evidence/liquids-accuracy.md
      - evidence/estimates.md
      - evidence/performance.md
  - development.md
