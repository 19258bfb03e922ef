import os

# As under the `qalibrate` command, so that pages served inside the tests give its figures to the last digit.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
