"""The service that solves every changed LP. It makes three promises.

- A question leaves no trace. Each has a `Solver` of its own, which is thrown away with it.
- Every answer is checked. HiGHS only proposes a basis. Its solution is computed afresh, and each bound and
  sign is held against the rounding of its own terms, a test that is the same in any units.
- The effort is counted in pivots, so the figures repeat. The clock serves only a caller's time limit, and to stop a
  run that hangs for a minute or more of processor time.

`solver.py` is the service, `attempts.py` its one way of retrying, `checking.py` the test, and `rays.py` the
proofs that an LP has no optimum.
"""
