import faulthandler
import os
import signal

from hypothesis import HealthCheck, settings

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
# A shell starts a background job with Ctrl-C ignored, which the tests' own commands would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Seeded, so that a failure repeats; no deadline, because a first call compiles.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """A crash in compiled code ends its worker, whose last words would be lost among the dots."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        faulthandler.enable(_last_words(session.config, worker).open("w"))


def pytest_terminal_summary(terminalreporter, config):
    for file in _last_words(config, "*").parent.iterdir():
        if words := file.read_text():
            terminalreporter.write_sep("=", f"the crash of {file.name}")
            terminalreporter.write_line(words[:4_000])
        file.unlink()


def _last_words(config, worker):
    return config.cache.mkdir("crashes") / worker
