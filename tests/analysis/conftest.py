import os

# As the commands do. On a busy machine a second thread makes these small matrices ten times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
