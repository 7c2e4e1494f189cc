/* What the peers share. Each prints its output, one value a line, and then the seconds that its work took. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

enum { OUTPUTS = 500 };

/* The resistance or capacitance with this number in `workloads.py`. */
static inline double part_value(int k) { return 0.01 + 0.001 * (k % 7); }

static inline double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline void check(int flag) {
  if (flag < 0) exit(1);
}

static inline double *numbers(int count) { return calloc((size_t)count, sizeof(double)); }

/* cutset flushes denormals, so its peers may too. */
static inline void flush_denormals(void) {
#if defined(__x86_64__)
  _mm_setcsr(_mm_getcsr() | 0x8040);
#endif
}

static inline void *new_cvode(SUNContext context, CVRhsFn derivatives, N_Vector states, double tolerance,
                              SUNLinearSolver solver, SUNMatrix matrix, CVLsJacFn jacobian) {
  void *cvode = CVodeCreate(CV_BDF, context);
  check(CVodeInit(cvode, derivatives, 0, states));
  check(CVodeSStolerances(cvode, tolerance, tolerance));
  check(CVodeSetMaxNumSteps(cvode, -1));
  check(CVodeSetLinearSolver(cvode, solver, matrix));
  check(CVodeSetJacFn(cvode, jacobian));
  return cvode;
}

static inline void report(const double *values, int count, double elapsed) {
  for (int k = 0; k < count; k++) printf("%.17g\n", values[k]);
  printf("%.9g\n", elapsed);
}

/* Integrates to time 10 and reports one state. */
static inline void run(void *cvode, N_Vector states, int state, double started) {
  double values[OUTPUTS], time;
  for (int k = 0; k < OUTPUTS; k++) {
    check(CVode(cvode, 10.0 * (k + 1) / OUTPUTS, states, &time, CV_NORMAL));
    values[k] = N_VGetArrayPointer(states)[state];
  }
  report(values, OUTPUTS, seconds() - started);
}
