from tests.problem_files import files

__all__ = ["files"]
