"""The three methods of the profit paper, on its chromosome of jobs and separators."""
