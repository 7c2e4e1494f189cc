/* ladder SECTIONS TOLERANCE: the RC ladder on CVODE with its banded solver.
   ladder SECTIONS: the time of one evaluation of its derivatives. */
#include "peer.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

static int n;
/* The conductance before each node, then zero; and the reciprocal of each capacitance. */
static double *conductance, *elastance;

__attribute__((noinline)) static void evaluate(double time, const double *restrict v, double *restrict dv) {
  const double *g = conductance, *s = elastance;
  dv[0] = s[0] * (g[0] * (sin(time) - v[0]) - g[1] * (v[0] - v[1]));
  for (int k = 1; k < n - 1; k++) dv[k] = s[k] * (g[k] * (v[k - 1] - v[k]) - g[k + 1] * (v[k] - v[k + 1]));
  dv[n - 1] = s[n - 1] * g[n - 1] * (v[n - 2] - v[n - 1]);
}

static int derivatives(double time, N_Vector v, N_Vector dv, void *) {
  evaluate(time, N_VGetArrayPointer(v), N_VGetArrayPointer(dv));
  return 0;
}

static int jacobian(double, N_Vector, N_Vector, SUNMatrix matrix, void *, N_Vector, N_Vector, N_Vector) {
  for (int k = 0; k < n; k++) {
    SM_ELEMENT_B(matrix, k, k) = -elastance[k] * (conductance[k] + conductance[k + 1]);
    if (k > 0) SM_ELEMENT_B(matrix, k, k - 1) = elastance[k] * conductance[k];
    if (k < n - 1) SM_ELEMENT_B(matrix, k, k + 1) = elastance[k] * conductance[k + 1];
  }
  return 0;
}

static void time_derivatives(void) {
  enum { CALLS = 2000 };
  double *v = numbers(n), *dv = numbers(n);
  for (int k = 0; k < n; k++) v[k] = cos(k);
  double started = seconds();
  for (int call = 0; call < CALLS; call++) evaluate(1e-3 * call, v, dv);
  report(dv, n, (seconds() - started) / CALLS);
}

int main(int count, char **arguments) {
  n = atoi(arguments[1]);
  conductance = numbers(n + 1);
  elastance = numbers(n);
  for (int k = 0; k < n; k++) {
    conductance[k] = 1 / part_value(k + 1);
    elastance[k] = 1 / part_value(k + 4);
  }
  flush_denormals();
  if (count == 2) {
    time_derivatives();
    return 0;
  }
  double started = seconds();
  SUNContext context;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector v = N_VMake_Serial(n, numbers(n), context);
  SUNMatrix matrix = SUNBandMatrix(n, 1, 1, context);
  SUNLinearSolver solver = SUNLinSol_Band(v, matrix, context);
  run(new_cvode(context, derivatives, v, atof(arguments[2]), solver, matrix, jacobian), v, 49, started);
}
