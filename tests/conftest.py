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
