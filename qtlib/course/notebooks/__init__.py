"""Reading, writing and running a notebook, and where the course lives."""

# The environment in which a notebook runs.
STEADY = {
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",  # sets come out in the same order every time
}
