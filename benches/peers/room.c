/* room DAYS TOLERANCE: `heated_room.dym` on CVODE, restarted at each sample. Reports the air temperature hourly. */
#include "peer.h"

#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { AIR, WALL, INTEGRAL, STATES };
enum { PERIOD = 120, HOUR = 3600, DAY = 86400 };
static const double AIR_MASS = 2e5, WALL_MASS = 8e6, INSIDE = 400, OUTSIDE = 100, WINDOW = 30, RADIATOR = 4000;
static const double GAIN = 0.4, RESET_TIME = 1800, WINDUP = 0.9;

/* The set point less the sampled temperature. */
static double error;

static int derivatives(double time, N_Vector states, N_Vector rates, void *) {
  const double *x = N_VGetArrayPointer(states);
  double *dx = N_VGetArrayPointer(rates);
  double outdoors = 273.15 + 4 * sin(2 * M_PI * time / DAY);
  double demand = GAIN * error + x[INTEGRAL], valve = fmin(fmax(demand, 0), 1);
  double to_wall = INSIDE * (x[AIR] - x[WALL]);
  dx[AIR] = (RADIATOR * valve - to_wall - WINDOW * (x[AIR] - outdoors)) / AIR_MASS;
  dx[WALL] = (to_wall - OUTSIDE * (x[WALL] - outdoors)) / WALL_MASS;
  dx[INTEGRAL] = (GAIN * error - (demand - valve) / WINDUP) / RESET_TIME;
  return 0;
}

static int jacobian(double, N_Vector states, N_Vector, SUNMatrix matrix, void *, N_Vector, N_Vector, N_Vector) {
  double demand = GAIN * error + NV_Ith_S(states, INTEGRAL);
  int is_free = demand > 0 && demand < 1;
  SM_ELEMENT_D(matrix, AIR, AIR) = -(INSIDE + WINDOW) / AIR_MASS;
  SM_ELEMENT_D(matrix, AIR, WALL) = INSIDE / AIR_MASS;
  SM_ELEMENT_D(matrix, AIR, INTEGRAL) = is_free ? RADIATOR / AIR_MASS : 0;
  SM_ELEMENT_D(matrix, WALL, AIR) = INSIDE / WALL_MASS;
  SM_ELEMENT_D(matrix, WALL, WALL) = -(INSIDE + OUTSIDE) / WALL_MASS;
  SM_ELEMENT_D(matrix, INTEGRAL, INTEGRAL) = is_free ? 0 : -1 / (WINDUP * RESET_TIME);
  return 0;
}

int main(int, char **arguments) {
  int stop = DAY * atoi(arguments[1]);
  double start[STATES] = {289.15, 287.15, 0}, *values = numbers(stop / HOUR), reached, started = seconds();
  SUNContext context;
  check(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector x = N_VMake_Serial(STATES, start, context);
  SUNMatrix matrix = SUNDenseMatrix(STATES, STATES, context);
  SUNLinearSolver solver = SUNLinSol_Dense(x, matrix, context);
  void *cvode = new_cvode(context, derivatives, x, atof(arguments[2]), solver, matrix, jacobian);
  for (int time = 0; time < stop; time += PERIOD) {
    int is_occupied = time % DAY >= 6 * HOUR && time % DAY < 18 * HOUR;
    error = (is_occupied ? 293.15 : 289.15) - NV_Ith_S(x, AIR);
    check(CVodeReInit(cvode, time, x));
    check(CVodeSetStopTime(cvode, time + PERIOD));
    check(CVode(cvode, time + PERIOD, x, &reached, CV_NORMAL));
    values[time / HOUR] = NV_Ith_S(x, AIR);
  }
  report(values, stop / HOUR, seconds() - started);
}
