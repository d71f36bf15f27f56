site_name: jetmeasure
site_dir: build/site
use_directory_urls: false # so that it opens from the disk, with no server
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would be loaded from the internet
extra_css: [site.css]
plugins: []
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - first-experiment.md
  - glossary.md
  - Guides:
      - guides/photographing.md
      - guides/scale.md
      - guides/correcting.md
      - guides/terminal.md
      - guides/tank-orifice.md
      - guides/comparing.md
      - guides/film.md
      - guides/site.md
      - guides/testing.md
      - guides/notebooks.md
  - Method and evidence:
      - method/accuracy.md
      - method/diameters.md
      - method/scale.md
      - method/films.md
      - method/nozzle.md
      - method/supply.md
      - method/runner.md
      - method/parts.md
      - method/testing.md
      - method/axial-pump.md
      - method/speed.md
  - Reference:
      - reference/commands.md
      - experiment.toml: reference/experiment.md
      - Python API: reference/api.md
      - reference/results.md
      - reference/files.md
      - reference/workbench.md
  - Contributing:
      - contributing/photo.md
      - contributing/developing.md
      - contributing/training.md
