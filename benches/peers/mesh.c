/* mesh SIDE TOLERANCE: the thermal grid on CVODE with KLU.
   mesh SIDE: the resistance from the source to the far corner, by one factorization with KLU. */
#include "peer.h"

#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

static const double FEED = 1 / 0.1;
static int side, n;
/* The conductances to the right of each node and below it, zero at the edges; the reciprocal of each capacitance. */
static double *right, *below, *elastance;

static int derivatives(double time, N_Vector states, N_Vector rates, void *) {
  const double *restrict v = N_VGetArrayPointer(states);
  double *restrict dv = N_VGetArrayPointer(rates);
  for (int k = 0; k < n; k++) {
    double current = k == 0 ? FEED * (sin(time) - v[0]) : right[k - 1] * (v[k - 1] - v[k]);
    if (k < n - 1) current += right[k] * (v[k + 1] - v[k]);
    if (k >= side) current += below[k - side] * (v[k - side] - v[k]);
    if (k < n - side) current += below[k] * (v[k + side] - v[k]);
    dv[k] = elastance[k] * current;
  }
  return 0;
}

static int jacobian(double, N_Vector, N_Vector, SUNMatrix matrix, void *, N_Vector, N_Vector, N_Vector) {
  sunindextype *starts = SM_INDEXPTRS_S(matrix), *rows = SM_INDEXVALS_S(matrix);
  int count = 0;
  for (int k = 0; k < n; k++) {
    int neighbours[] = {k - side, k - 1, k, k + 1, k + side};
    double g[] = {k >= side ? below[k - side] : 0, k > 0 ? right[k - 1] : 0, 0, right[k], below[k]};
    g[2] = -(g[0] + g[1] + g[3] + g[4] + (k == 0 ? FEED : 0));
    starts[k] = count;
    for (int i = 0; i < 5; i++) {
      if (g[i] == 0) continue;
      rows[count] = neighbours[i];
      SM_DATA_S(matrix)[count++] = elastance[neighbours[i]] * g[i];
    }
  }
  starts[n] = count;
  return 0;
}

int main(int count, char **arguments) {
  side = atoi(arguments[1]);
  n = side * side;
  right = numbers(n);
  below = numbers(n);
  elastance = numbers(n);
  for (int k = 0, link = 0; k < n; k++) {
    if (k % side < side - 1) right[k] = 1 / part_value(link++);
    if (k < n - side) below[k] = 1 / part_value(link++);
    elastance[k] = count == 2 ? 1 : 1 / part_value(k + 3);
  }
  flush_denormals();
  double started = seconds();
  SUNContext context;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector v = N_VMake_Serial(n, numbers(n), context);
  SUNMatrix matrix = SUNSparseMatrix(n, n, 5 * n, CSC_MAT, context);
  SUNLinearSolver solver = SUNLinSol_KLU(v, matrix, context);
  /* AMD suits this matrix better than the default, COLAMD. */
  check(SUNLinSol_KLUSetOrdering(solver, 0));
  if (count > 2) {
    run(new_cvode(context, derivatives, v, atof(arguments[2]), solver, matrix, jacobian), v, 0, started);
    return 0;
  }
  jacobian(0, v, v, matrix, NULL, v, v, v);
  NV_Ith_S(v, n - 1) = -1;
  check(SUNLinSolInitialize(solver));
  check(SUNLinSolSetup(solver, matrix));
  check(SUNLinSolSolve(solver, matrix, v, v, 0));
  report(&NV_Ith_S(v, n - 1), 1, seconds() - started);
}
