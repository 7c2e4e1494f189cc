// External functions, declared as the Standard Library's C and Fortran interfaces have them.

type Smoothness = enumeration(linear, akima, steps, fritschButland, steffen, modifiedAkima);
type Beyond = enumeration(hold, linear, periodic, refuse);

partial function Constructor
  input Real table[:, :];
  input Smoothness smoothness = Smoothness.linear;
  input Beyond beyond = Beyond.linear;
  input String file = "NoName", name = "NoName";
protected
  Integer columns[1] = {2};
end Constructor;

class Curve
  extends ExternalObject;
  function constructor
    extends Constructor;
    output Curve id;
  external "C" id = ModelicaStandardTables_CombiTable1D_init3(file, name, table, size(table, 1), size(table, 2),
    columns, 1, smoothness, beyond, false, ";", 1);
  end constructor;
end Curve;
function at input Curve id; input Real u; output Real y;
external "C" y = ModelicaStandardTables_CombiTable1D_getValue(id, 1, u);
end at;
function rateAt input Curve id; input Real u, du, ddu; output Real y;
external "C" y = ModelicaStandardTables_CombiTable1D_getDer2Value(id, 1, u, du, ddu);
end rateAt;

// Akima's and Steffen's splines are exact for a parabola: Akima's everywhere, and Steffen's away from the ends.
//> Curves at 1.5: linear = 2.5; steps = 1; akima = 2.25; steffen = 2.25; slope = 3; bend = 11; monotone = 2.21875
//> Curves at 5.5: linear = 26.5; held = 16; periodic = 2.5; akima = 28
model Curves
  parameter Real squares[:, 2] = [0:4, (0:4).^2];
  parameter Curve spline = Curve(squares, Smoothness.akima);
  Real linear = at(Curve(squares), time), steps = at(Curve(squares, Smoothness.steps), time);
  Real akima = at(spline, time), slope = der(at(spline, time)), bend = rateAt(spline, time, 2, 1);
  Real steffen = at(Curve(squares, Smoothness.steffen), time);
  Real monotone = at(Curve(squares, Smoothness.fritschButland), time);
  Real held = at(Curve(squares, beyond = Beyond.hold), time), periodic = at(Curve(squares, beyond = Beyond.periodic), time);
end Curves;

//> Inverted at 1: u = 1.5
model Inverted
  Real u;
equation
  at(Curve([0, 0; 1, 1; 2, 4]), u) = 2.5*time;
end Inverted;

//> Outside --stop 3 fails: is outside the table, which runs from 0 to 2
model Outside Real y = at(Curve([0, 0; 2, 1], beyond = Beyond.refuse), time); end Outside;

//> Disordered fails: must increase, but 2 is followed by 1
model Disordered Real y = at(Curve([0, 0; 2, 1; 1, 1]), time); end Disordered;

// Each file holds [0, 10; 1, 20; 2, 40]. The MAT files were written by SciPy.
//> Files at 1.5: y[1] = 30; y[2] = 30; y[3] = 30; y[4] = 30; y[5] = 30
//> Files --set name=absent fails: table.txt has no matrix `absent`; first, rising and longer
//> Files --set name=first fails: table.txt:2:1; holds 3 numbers
model Files
  parameter String name = "rising";
  parameter String files[:] = {"table.txt", "table.csv", "table_v4.mat", "table_v7.mat", "table_v7.mat"};
  Real y[5] = {at(Curve(zeros(0, 2), file = files[i], name = if i < 5 then name else "group.rising"), time) for i in 1:5};
end Files;

//> SurplusRow at 1.5: y = 25
//> SurplusRow warns: table `longer` holds 3 rows, of which only the 2 declared are used
model SurplusRow Real y = at(Curve(zeros(0, 2), file = "table.txt", name = "longer"), time); end SurplusRow;

// z = x^2 + 3xy, which bicubic pieces represent exactly.
//> Surfaces at 1.5: linear = 4.75; smoothed = 4.5; slope = 4.5
model Surfaces
  class Surface
    extends ExternalObject;
    function constructor
      extends Constructor;
      output Surface id;
    external "C" id = ModelicaStandardTables_CombiTable2D_init3(file, name, table, size(table, 1), size(table, 2),
      smoothness, beyond, false, ",", 0);
    end constructor;
  end Surface;
  function at input Surface id; input Real x, y; output Real z;
  external "C" z = ModelicaStandardTables_CombiTable2D_getValue(id, x, y);
  end at;
  parameter Real grid[5, 4] = [0, 0, 1, 2; 0:3, {x^2 + 3*x*y for y in 0:2, x in 0:3}];
  Real linear = at(Surface(grid), time, 0.5), smoothed = at(Surface(grid, Smoothness.akima), time, 0.5);
  Real slope = der(at(Surface(grid, Smoothness.akima), time, 0.5));
end Surfaces;

// From t = 0.1 on, a ramp from 0 to 1 in 0.1 s and then 3 for 0.2 s, over and over. Each period adds 0.65 to the area.
//> Timetable at 3.15: area = 6.5125; y = 0.5
//> Timetable --set events=2 at 3.15: area = 6.5125; y = 0.5
//> Timetable at 0.05: y = 0
model Timetable
  class Table
    extends ExternalObject;
    function constructor
      extends Constructor(beyond = Beyond.periodic);
      input Real start;
      input Integer events;
      output Table id;
    external "C" id = ModelicaStandardTables_CombiTimeTable_init3(file, name, table, size(table, 1), size(table, 2),
      start, columns, 1, smoothness, beyond, start, events, false, ",", 0);
    end constructor;
  end Table;
  function at input Table id; input Real t, next; output Real y;
  external "C" y = ModelicaStandardTables_CombiTimeTable_getValue(id, 1, t, next, next);
  end at;
  function nextEvent input Table id; input Real t; output Real next;
  external "C" next = ModelicaStandardTables_CombiTimeTable_nextTimeEvent(id, t);
  end nextEvent;
  parameter Integer events = 1;
  parameter Real start(fixed = false);
  parameter Table id = Table([0, 0; 0.1, 1; 0.1, 3; 0.3, 3], start = start, events = events);
  Real next(start = 0, fixed = true), y = at(id, time, next), area(start = 0, fixed = true);
initial equation
  start = time + 0.1;
equation
  when {time >= pre(next), initial()} then next = nextEvent(id, time); end when;
  der(area) = y;
end Timetable;

// From the state 1, xorshift64* gives 5180492295206395165 = 1206177355 * 2^32 + 2305613085.
//> Random at 1: r = 0.78083505; state[1] = -1989354211; state[2] = 1206177355
model Random
  function next input Integer old[2]; output Real r; output Integer new[2];
  external "C" ModelicaRandom_xorshift64star(old, new, r);
  end next;
  Real r;
  Integer state[2];
equation
  (r, state) = next({1, 0});
end Random;

// 1000 uniform numbers each sum to 500, give or take 9.
//> Impure at 1: plausible = 1; differ = 1
model Impure
  function draw input Integer id; output Real y; external "C" y = ModelicaRandom_impureRandom_xorshift1024star(id); end draw;
  Real a(start = 0, fixed = true), b(start = 0, fixed = true);
  Boolean plausible = abs(a - 500) < 30 and abs(b - 500) < 30, differ = abs(a - b) > 1e-6;
equation
  when sample(0.0005, 0.001) then
    a = pre(a) + draw(7);
    b = pre(b) + draw(7);
  end when;
end Impure;

//> Strings at 1: length = 11; number = -150; next = 12; isPart = 1
model Strings
  function ModelicaStrings_length input String s; output Integer n; external "C"; end ModelicaStrings_length;
  function part input String s; output String r; external "C" r = ModelicaStrings_substring(s, 1, 3); end part;
  function scan input String s; output Integer next; output Real x;
  external "C" ModelicaStrings_scanReal(s, 5, false, next, x);
  end scan;
  parameter String text = "k = -1.5e+2";
  Integer length = ModelicaStrings_length(text), next;
  Real number;
  Boolean isPart = part(text) == "k =";
equation
  (next, number) = scan(text);
end Strings;

// A cosine of 2 periods in 12 samples has the coefficient 6, which the library divides by 7.
//> Fourier at 1: amplitudes[3] = 0.85714286; amplitudes[2] = 0; phases[3] = 0.5
model Fourier
  function spectrum input Real u[12]; output Real amplitudes[7], phases[7]; protected Integer info; Real work[1];
  external "C" info = ModelicaFFT_kiss_fftr(u, 12, work, 1, amplitudes, phases);
  end spectrum;
  Real amplitudes[7], phases[7];
equation
  (amplitudes, phases) = spectrum({cos(4*acos(-1)*k/12 + 0.5*time) for k in 0:11});
end Fourier;

package Linear
  partial function On
    input Real A[:, :];
  protected
    Integer m = size(A, 1), n = size(A, 2), info, pivots[n];
    Real a[m, n] = A, work[1];
  end On;
  function solve extends On; input Real b[m]; output Real x[m] = b;
  external "FORTRAN 77" dgesv(n, 1, a, n, pivots, x, n, info);
  end solve;
  function factor extends On; output Real LU[m, n] = A; output Integer p[n];
  external "FORTRAN 77" dgetrf(m, n, LU, m, p, info);
  end factor;
  function invert input Real LU[:, :]; input Integer p[:]; output Real inverse[:, :] = LU; protected Real work; Integer info;
  external "FORTRAN 77" dgetri(2, inverse, 2, p, work, 1, info);
  end invert;
  function fit extends On; input Real b[m]; output Real x[m] = b; output Integer rank;
  external "FORTRAN 77" dgelsy(m, n, 1, a, m, x, m, pivots, 1e-12, rank, work, 1, info);
  end fit;
  function singular extends On; output Real s[n], U[m, m], VT[n, n];
  external "FORTRAN 77" dgesvd("A", "A", m, n, a, m, s, U, m, VT, n, work, 1, info);
  end singular;
  function eigen extends On; output Real re[n], im[n], V[n, n];
  external "FORTRAN 77" dgeev("N", "V", n, a, n, re, im, work, 1, V, n, work, 1, info);
  end eigen;
  function cholesky extends On; output Real R[n, n] = A; external "FORTRAN 77" dpotrf("U", n, R, n, info); end cholesky;
  function triangle extends On; output Real R[m, n] = A, tau[n]; external "FORTRAN 77" dgeqrf(m, n, R, m, tau, work, 1, info); end triangle;
  function basis extends On; input Real tau[n]; output Real Q[m, n] = A;
  external "FORTRAN 77" dorgqr(m, n, n, Q, m, tau, work, 1, info);
  end basis;
end Linear;

//> Matrices at 1: x[1] = -4; x[2] = 4.5; p[1] = 2; inverse[1,1] = -2; inverse[2,1] = 1.5; line[1] = 1.16666667
//> Matrices at 1: line[2] = 1.5; rank = 2; s[1] = 3; s[2] = 2; re[1] = 1; im[1] = 2; im[2] = -2; residual[1] = 0
//> Matrices at 1: root[1,1] = 2; root[1,2] = 1; root[2,2] = 3; R[1,1] = -5; Q[1,1] = -0.6; Q[2,1] = -0.8; rate = -2
model Matrices
  Real A[2, 2] = [1, 2; 3, 4], B[2, 2] = [1, -4; 1, 1];
  Real x[2] = Linear.solve(A, {4 + time, 6}), rate = der(x[1]), LU[2, 2], inverse[2, 2] = Linear.invert(LU, p);
  Real line[3], s[2] = Linear.singular([0, 2; -3, 0]), re[2], im[2], V[2, 2];
  Real residual[2] = B*V[:, 1] - re[1]*V[:, 1] + im[1]*V[:, 2];
  Real root[2, 2] = Linear.cholesky([4, 2; 2, 10]), R[2, 2], tau[2], Q[2, 2] = Linear.basis(R, tau);
  Integer p[2], rank;
equation
  (LU, p) = Linear.factor(A);
  (line, rank) = Linear.fit([1, 0; 1, 1; 1, 2], {1, 3, 4});
  (re, im, V) = Linear.eigen(B);
  (R, tau) = Linear.triangle([3, 1; 4, 2]);
end Matrices;

// So many samples and results take another way through the flat model. The coefficient is 300, divided by 301.
//> LongFourier at 1: amplitudes[6] = 0.99667774; amplitudes[7] = 0
model LongFourier
  function spectrum input Real u[600]; output Real amplitudes[301]; protected Integer info; Real work[1], phases[301];
  external "C" info = ModelicaFFT_kiss_fftr(u, 600, work, 1, amplitudes, phases);
  end spectrum;
  Real amplitudes[301](each start = 0, each fixed = true);
equation
  when time > 0.5 then
    amplitudes = spectrum({cos(10*acos(-1)*k/600 + time) for k in 0:599});
  end when;
end LongFourier;

//> Printing --stop 2.5 warns: note: tick 1; note: tick 2
model Printing
  function print input String text, file = ""; external "C" ModelicaInternal_print(text, file); end print;
equation
  when sample(1, 1) then print("tick " + String(time)); end when;
end Printing;

// An axis of one point is no axis, so nothing is extrapolated along it and the steps stay steps.
//> OneColumn at 2.5: y = 4
model OneColumn
  Real y = Surfaces.at(Surfaces.Surface([0, 1; 2, 4; 3, 9], Smoothness.steps), time, time);
end OneColumn;

// Between two columns the values are linear and their slopes are not. Akima's bicubic patch, with the values continued
// linearly past the columns as the Standard Library has them, gives -35/128 here. Blending two splines would give -1/4.
//> TwoColumns at 1: z = -0.2734375
model TwoColumns
  Real z = Surfaces.at(Surfaces.Surface([0, 0, 1; 0, 0, 1; 1, 0, -2; 2, 0, 1; 3, 0, 1], Smoothness.akima), 1.5, time/2);
end TwoColumns;

// The table is [0, 0; 2, 6] once initialization has made it pass through (1, 3).
//> FoundTable at 1.5: top = 6; y = 4.5; slope = 3; z = 7.5
//> FoundTable --stop 3 fails: is outside the table, which runs from 0 to 2
//> FoundTable --set width=-1 fails: must increase, but 0 is followed by -1
model FoundTable
  parameter Real width = 2, last(fixed = false, start = 1), top(fixed = false, start = 1);
  parameter Curve curve = Curve([0, 0; last, top], beyond = Beyond.refuse);
  Real y = at(curve, time), slope = der(at(curve, time));
  Real z = Surfaces.at(Surfaces.Surface([0, 0, last; 0, 0, top; 1, top, 2*top]), 0.5, time);
initial equation
  last = width;
  at(curve, 1) = 3;
end FoundTable;

// The first interface has the names the other way round, and a function that reads the file.
//> FirstInterface at 1.5: y = 30; ready = 1
model FirstInterface
  class Table
    extends ExternalObject;
    function constructor
      extends Constructor;
      output Table id;
    external "C" id = ModelicaStandardTables_CombiTable1D_init(name, file, table, 0, 2, columns, 1, smoothness);
    end constructor;
  end Table;
  function read input Table id; output Real ok; external "C" ok = ModelicaStandardTables_CombiTable1D_read(id, 0, 0); end read;
  function at input Table id; input Real u; output Real y;
  external "C" y = ModelicaStandardTables_CombiTable1D_getValue(id, 1, u);
  end at;
  parameter Table id = Table(zeros(0, 2), file = classDirectory() + "table.txt", name = "rising");
  parameter Real ready(fixed = false);
  Real y = at(id, time);
initial algorithm
  ready := read(id);
end FirstInterface;

// Columns of very different size lose nothing. The line through (0,1), (1,3), (2,4) is 7/6 + 3x/2, and the shortest
// solution of x + 2y = 5 is (1, 2). A status is the position of the first zero pivot.
//> Status at 1: scaled[2] = 1e8; line[1] = 1.16666667; line[2] = 1.5; shortest[1] = 1; shortest[2] = 2
//> Status at 1: regular = 0; deficient = 2; singular = 2; indefinite = 2
model Status
  function fit
    input Real A[:, :], b[:];
    output Real x[max(size(A))] = cat(1, b, zeros(max(size(A)) - size(b, 1)));
    output Integer info;
  protected
    Real W[:, :] = A, work[1];
  external "FORTRAN 77" dgels("N", 0, 0, 1, W, 0, x, 0, work, 1, info);
  end fit;
  function solve input Real A[2, 2]; output Integer info; protected Real W[2, 2] = A, x[2] = {1, 1}; Integer pivots[2];
  external "FORTRAN 77" dgesv(2, 1, W, 2, pivots, x, 2, info);
  end solve;
  function root input Real A[2, 2]; output Integer info; protected Real W[2, 2] = A;
  external "FORTRAN 77" dpotrf("U", 2, W, 2, info);
  end root;
  Real scaled[2], line[3] = fit([1, 0; 1, 1; 1, 2], {1, 3, 4}), shortest[2] = fit([1, 2], {5});
  Integer regular, deficient, singular = solve([1, 2; 2, 4]), indefinite = root([1, 2; 2, 1]);
equation
  (scaled, regular) = fit([1e9, 0; 0, 1e-8], {1e9, 1});
  (, deficient) = fit([1, 0; 1, 0; 1, 0], {1, 2, 3});
end Status;

//> ShortPrint --stop 1.5 warns: note: tick 1
model ShortPrint equation when sample(1, 1) then print("tick " + String(time) + "\n"); end when; end ShortPrint;

// The first example of FIPS 180.
//> Hash at 1: agrees = 1
model Hash
  function sha input String text; output String hash; external "C" hash = cryptographicsHash(text); end sha;
  Boolean agrees = sha("abc") == "a9993e364706816aba3e25717850c26c9cd0d89d";
end Hash;

// Each event stores its number's square and sums what is stored, in a loop of the run: 1 + 4 + … + 100 = 385.
// The branch that is not taken stores nothing.
//> History at 10.5: total = 385; first = 1
//> History --set offset=-1 --stop 2 fails: has no element 0
model History
  class Array
    extends ExternalObject;
    function constructor output Array id; external "C" id = initArray(); end constructor;
  end Array;
  function exchange input Array id; input Integer to; input Real x; input Integer from; output Real y;
  external "C" y = exchangeValues(id, to, x, from);
  end exchange;
  function sumUp input Array id; input Integer n; output Real total = 0;
  algorithm
    for k in 1:n loop total := total + exchange(id, n, n^2, k); end for;
  end sumUp;
  parameter Integer offset = 0;
  Array id = Array();
  Integer n(start = offset, fixed = true);
  Real total(start = 0, fixed = true), first(start = 0, fixed = true);
equation
  when sample(1, 1) then
    n = pre(n) + 1;
    total = sumUp(id, n);
    first = if n > 100 then exchange(id, 1, -1, 1) else exchange(id, 1000, 7, min(n, 1));
  end when;
end History;

// One minute at 60 on Wednesdays and two hours at 1 across the week's end make 10,800 a week, however long the steps.
//> Weekly at 31449600: area = 561600; y = 1; kept = 5
//> Weekly --set file=schedule.txt at 31449600: area = 561600; y = 1; kept = 5
//> Weekly --set offset=-216030 at 1: y = 60; kept = 4
//> Weekly --set data=wen:12 fails: `wen` in this schedule is not a day
//> Weekly --set data=mon:25 fails: the hour must be a number from 0 to 24
//> Weekly --set data=mon:7 fails: this line has 0 values
//> Weekly --set column=3 fails: columns 2 to 3, so none in column 4
model Weekly
  class Schedule
    extends ExternalObject;
    function constructor input String file, data; input Real offset; output Schedule id;
    external "C" id = weeklyScheduleInit(file <> "", file, offset, data);
    end constructor;
  end Schedule;
  function at input Schedule id; input Integer column; input Real t; output Real y;
  external "C" y = getScheduleValue(id, column, t);
  end at;
  parameter String file = "", data = "sun:23 1 5 \n wed:12 60 4 # comment \n wed:12:1:0 0 - \n mon,fri:1 0 -";
  parameter Real offset = 0;
  parameter Integer column = 2;
  Schedule id = Schedule(file, data, offset);
  Real y = at(id, 1, time), kept = at(id, column, time), area(start = 0, fixed = true);
equation
  der(area) = y;
end Weekly;

model Coupled
  //> Coupled fails: here; not supported yet: calling Python
  function f input Real x; output Real y; external "C" y = pythonExchangeValues(x); end f;
  Real y = f(time);
end Coupled;
