"""The tables of format 1. Tables and columns may be added; none may change or go."""

import pyarrow as pa

FORMAT = 1
MANIFEST = "manifest.json"
CHECKPOINTS = "checkpoints"
FIRST_PART = "part-00000.arrow"

# In the order of writing: a row of `runs` comes last, when all that it refers to is there.
RUN_TABLES = ("trace", "migrations", "projects", "schedules", "runs")
UNFINISHED = ("running", "interrupted", "failed")  # reasons to stop after which a run can be resumed

TEXT, WHOLE, REAL = pa.string(), pa.int64(), pa.float64()

SCHEMAS = {
    "bounds": pa.schema({"instance": TEXT, "lower": WHOLE, "upper": WHOLE}),
    "failures": pa.schema({"run_id": TEXT, "instance": TEXT, "setup": TEXT, "seed": WHOLE, "cause": TEXT}),
    "problems": pa.schema({"instance": TEXT, "digest": TEXT, "file_digest": TEXT, "json": pa.large_string()}),
    "trace": pa.schema(
        {
            "run_id": TEXT,
            "island": WHOLE,
            "variant": TEXT,
            "node": TEXT,
            "epoch": WHOLE,
            "schedules": WHOLE,
            "seconds": REAL,
            "best": REAL,
            "diversity": REAL,
        }
    ),
    "migrations": pa.schema(
        {
            "run_id": TEXT,
            "epoch": WHOLE,
            "source": WHOLE,
            "target": WHOLE,
            "objective": REAL,
            "accepted": pa.bool_(),
        }
    ),
    "projects": pa.schema(
        {"run_id": TEXT, "project": TEXT}
        | dict.fromkeys(("begin", "end", "due", "tardiness", "earliness", "flow_deviation"), WHOLE)
    ),
    "schedules": pa.schema({"run_id": TEXT, "activity": TEXT, "start": WHOLE, "finish": WHOLE}),
    "runs": pa.schema(
        {
            "run_id": TEXT,
            "instance": TEXT,
            "setup": TEXT,
            "seed": WHOLE,
            "objective_kind": TEXT,
            "objective": REAL,
            "makespan": WHOLE,
            "lower_bound": WHOLE,
            "critical_path": WHOLE,
            "baseline": REAL,
            "status": TEXT,
            "stop_reason": TEXT,
            "schedules": WHOLE,
            "seconds": REAL,
            "startup_seconds": REAL,
            "backend": TEXT,
        }
    ),
}
