site_name: banditproof
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: /site/
hooks: [docs/site/hooks.py]

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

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
            merge_init_into_class: true
            separate_signature: true

nav:
  - Start here: index.md
  - Tutorials:
      - Check a transformation: tutorial.md
      - Prove it, with a hint: tutorial-hints.md
      - Find a counterexample: tutorial-counterexamples.md
      - Audit a dynamic program: tutorial-planner.md
      - Audit an LP solver: tutorial-audit.md
  - Guides:
      - Contracts: contracts.md
      - Proving a contract: proving.md
      - Results from the literature: literature.md
      - Planning: planning.md
      - Simulation: simulation.md
      - Which policy to use: policies.md
      - Budgeted allocation: allocation.md
      - Auditing bandit code: audit-bandits.md
      - Linear programs: lp.md
      - Why an LP is infeasible: lp-conflicts.md
      - Auditing an LP solver: audit.md
      - Reports and pictures: reports.md
      - Many cores, many machines: spreading.md
  - Reference:
      - Glossary: glossary.md
      - Verdicts: verdicts.md
      - Commands: commands.md
      - The model: model.md
      - Python API: api.md
      - The Python that prove reads: python.md
      - File formats: formats.md
      - LP files: lp-files.md
      - Solution files: solution-files.md
      - Example files: examples.md
      - Index of theorems: theorems.md
  - Background:
      - How a check works: checking.md
      - The paper's statements: paper.md
      - Proofs: proofs.md
      - What you must trust: trust.md
      - Speed: speed.md
      - When to use another tool: alternatives.md
      - Architecture: architecture.md
