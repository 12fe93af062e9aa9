# The tools of `make lint`, from the project's own environment, so that their versions agree.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and the import rules
        entry: make lint
        language: system
        pass_filenames: false
        files: \.py$|^pyproject\.toml$
