// Functions: evaluated at translation time, inlined, or run as loops.

function line
  input Real x;
  input Real slope = 2*offset;
  input Real offset = 1;
  output Real y;
  output Real twice = 0;
algorithm
  y := slope*x + offset;
  twice := 2*y;
end line;

//> Arguments at 1: a = 3; b = 13; c[2] = 5; d = 6; e = 11
//> Arguments has: a = 2*time + 1
model Arguments
  parameter Real k = 10;
  function steep = line(slope = k);
  Real a = line(time), b = line(offset = 3, x = time, slope = 10), c[2] = line({1, 2}*time), d, e = steep(time);
equation
  ( , d) = line(time);
end Arguments;

function factorial
  input Integer n;
  output Integer f;
algorithm
  f := if n <= 1 then 1 else n*factorial(n - 1);
end factorial;

function primesUpTo
  input Integer n;
  output Integer primes[:];
algorithm
  for k in 2:n loop
    if min(cat(1, {1}, {mod(k, p) for p in primes})) > 0 then
      primes := cat(1, primes, {k});
    end if;
  end for;
end primesUpTo;

//> TranslationTime at 1: x[24] = 1; primes[8] = 19; count = 8
model TranslationTime
  parameter Integer n = 4;
  parameter Integer primes[:] = primesUpTo(5*n);
  Real x[factorial(n)] = ones(size(x, 1));
  Integer count = size(primes, 1);
end TranslationTime;

function firstAbove
  input Real v[:], limit;
  output Integer position = 0;
  output Integer visited = 0;
algorithm
  if limit < 0 then
    position := -1;
    return;
  end if;
  for i in 1:size(v, 1) loop
    visited := visited + 1;
    if v[i] > limit then
      position := i;
      break;
    end if;
  end for;
  visited := 10*visited;
end firstAbove;

//> EarlyExits at 0.5: position = -1; visited = 0
//> EarlyExits at 2.5: position = 2; visited = 20
//> EarlyExits at 9: position = 0; visited = 30
model EarlyExits
  Real position, visited;
equation
  (position, visited) = firstAbove({1, 2, 3}, time - 1);
end EarlyExits;

function newtonRoot
  input Real a;
  output Real x = a;
algorithm
  while abs(x*x - a) > 1e-13*a loop
    x := (x + a/x)/2;
  end while;
end newtonRoot;

function sumUpTo
  input Integer n;
  output Integer total = 0;
algorithm
  for i in 1:n loop
    if i > 4 then
      return;
    end if;
    total := total + i;
  end for;
  total := -total;
end sumUpTo;

function sorted
  input Real v[:];
  output Real s[size(v, 1)] = v;
protected
  Integer j;
  Real held;
algorithm
  for i in 2:size(v, 1) loop
    j := i;
    while j > 1 and s[j - 1] > s[j] loop
      held := s[j];
      s[j] := s[j - 1];
      s[j - 1] := held;
      j := j - 1;
    end while;
  end for;
end sorted;

// The root of 1 + t, its derivative, and the same function solved for its argument.
//> RunTimeLoops at 3: root = 2; slope = 0.25; square = 16; total = -6; s[1] = -3; s[2] = 1; s[3] = 2; s[4] = 3
//> RunTimeLoops at 7.5: total = 10
model RunTimeLoops
  Real root = newtonRoot(1 + time), slope = der(root), square(start = 1);
  Integer total = sumUpTo(integer(time + 0.25));
  Real s[4] = sorted({time, 2, -time, 1});
equation
  newtonRoot(square) = 1 + time;
end RunTimeLoops;

partial function Curve
  input Real x;
  output Real y;
end Curve;

function simpson
  input Curve f;
  input Real a, b;
  output Real area = (b - a)/6*(f(a) + 4*f((a + b)/2) + f(b));
end simpson;

function power
  extends Curve;
  input Integer n = 2;
algorithm
  y := x^n;
end power;

//> FunctionArguments at 3: squares = 9; cubes = 20.25
model FunctionArguments
  Real squares = simpson(power, 0, time), cubes = simpson(function power(n = 3), 0, time);
end FunctionArguments;

function checked
  input Real x;
  output Real y;
algorithm
  if x > 1 then
    assert(x < 2, "too large: " + String(x));
  end if;
  y := x;
end checked;

//> Asserting at 1.5: y = 1.5
//> Asserting --stop 3 fails: too large
model Asserting
  Real y = checked(time);
end Asserting;

// Only the branch that the parameter selects has the right size, so the parameter shapes the model.
//> DeadBranch at 1: y[2] = 2
model DeadBranch
  parameter Real k = 1;
  Real y[2] = if k > 0 then {1, 2} else {1, 2, 3};
end DeadBranch;

//> Strings at 1: same = 1
model Strings
  parameter Real x = 1234.5678;
  Boolean same = String(x) + String(2, minimumLength = 3, leftJustified = false) + String(true) + String(x*1e-9)
    + String(x, format = "8.1f") + String(StateSelect.prefer) + getInstanceName()
    == "1234.57  2true1.23457e-06  1234.6preferStrings";
end Strings;

//> ExternalSine at 1: y = 0.84147098
model ExternalSine
  function sine input Real x; output Real y; external "C" y = sin(x); end sine;
  Real y = sine(time);
end ExternalSine;

// The annotations here disagree with the bodies, to show which is used.
//> Annotated at 2: y = 4; rate = 7; second = 11; shown = 4
model Annotated
  function f input Real x; output Real y = x^2; annotation(derivative = df); end f;
  function df input Real x, dx; output Real dy = 7*dx; annotation(derivative(order = 2) = ddf); end df;
  function ddf input Real x, dx, ddx; output Real ddy = 11 + ddx; end ddf;
  function g input Real x, k; output Real y = k*x; annotation(derivative(zeroDerivative = k) = df); end g;
  Real y = f(time), rate = der(f(time)), second = der(der(f(time))), shown = der(g(time, time));
end Annotated;

// A mass is moved along a path whose speed and acceleration come as signals of their own.
//> Prescribed at 2: s = 4; v = 5; force = 18
model Prescribed
  function position input Real q[3], t; output Real s = q[1]; annotation(derivative(noDerivative = q) = speed); end position;
  function speed
    input Real q[3], t, dt;
    output Real v = q[2];
    annotation(derivative(noDerivative = q, order = 2) = acceleration);
  end speed;
  function acceleration input Real q[3], t, dt, ddt; output Real a = q[3]; end acceleration;
  Real signals[3] = {time^2, 1 + 2*time, 3*time}, s, v, force;
equation
  s = position(signals, time);
  v = der(s);
  3*der(v) = force;
end Prescribed;
