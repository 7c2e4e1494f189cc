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

// `break` leaves the loop of the last iterator. 0:0.1:2 has 21 elements, also where only the run knows the 2.
//> Counting at 1: pairs = 3; steps = 21; last = 2
model Counting
  function f output Integer n = 0;
  algorithm
    for i in 1:3, j in 1:3 loop
      if j == 2 then break; end if;
      n := n + 1;
    end for;
  end f;
  function g input Real stop; output Real n = 0, last = 0;
  algorithm
    for x in 0:0.1:stop loop n := n + 1; last := x; end for;
  end g;
  Real pairs = f(), steps, last;
equation
  (steps, last) = g(if time < 5 then 2 else 3);
end Counting;

// The last test of a loop asserts too, and the message shows the values of that iteration.
//> AssertInTest fails: 5 is too large
model AssertInTest
  function below input Real x; output Boolean b = x < 2; algorithm assert(x < 3, String(x) + " is too large"); end below;
  function f input Real u; output Real x = u; algorithm while below(x) loop x := x + 5; end while; end f;
  Real y = f(time);
end AssertInTest;

//> EndlessBranch --limit iterations=5e4 at 1: y = 0
//> EndlessBranch --limit iterations=5e4 --stop 3 fails: --limit iterations=N
model EndlessBranch
  function g input Real u; output Real x = u; algorithm while x < 1 loop x := 2*x; end while; end g;
  Real y = if time > 2 then g(0) else 0;
end EndlessBranch;

model NeverAssigned
  //> NeverAssigned warns: here; never assigns its output `y`
  function f input Real u; output Real y; protected Real k; algorithm k := 2*u; end f;
  Real y = f(time);
end NeverAssigned;

model GivenTwice
  function f input Real a, b = 0; output Real y = a - b; algorithm end f;
  //> GivenTwice warns: here; the input `a`; is given twice
  Real y = f(1, a = 5);
end GivenTwice;

model StatedLength
  function f input Integer n; input Real x[n]; output Real y = x[1]; algorithm end f;
  //> StatedLength warns: here; of size [3]; of size [2]
  Real y = f(3, {1, 2});
end StatedLength;

//> HugeInteger --set a=2147483647 fails: the Integer; is too large to be exact
//> HugeInteger at 1: r = 881
model HugeInteger parameter Integer a = 12345*3 + 6; Integer r = mod(a*a + 200, 1000); end HugeInteger;

// Adaptive Simpson's rule. The integral of a sin(ax) from 0 to b is 1 - cos(ab), and its rate is a sin(ab).
// With a = 50 it takes far more calls than inlining may.
//> Quadrature --limit iterations=2e4 at 1: known = 0.03503397; moving = 1.41614684; rate = 1.81859485
//> Quadrature --set a=10 at 1: known = 1.83907153
model Quadrature
  partial function Integrand input Real x; output Real y; end Integrand;
  function wave extends Integrand; input Real a; algorithm y := a*sin(a*x); end wave;
  function simpson input Integrand f; input Real a, b; output Real area = (b - a)/6*(f(a) + 4*f((a + b)/2) + f(b)); algorithm end simpson;
  function integral
    input Integrand f;
    input Real a, b;
    output Real area = simpson(f, a, (a + b)/2) + simpson(f, (a + b)/2, b);
  algorithm
    if b - a > 0.01 or abs(area - simpson(f, a, b)) > 1e-14 then
      area := integral(f, a, (a + b)/2) + integral(f, (a + b)/2, b);
    end if;
  end integral;
  parameter Real a = 50, known = integral(function wave(a = a), 0, 1);
  Real moving = integral(function wave(a = 2), 0, time), rate = der(integral(function wave(a = 2), 0, time));
end Quadrature;

// There are 9,592 primes below 100,000, and the sum of 1/k² falls short of π²/6 by 1/n. The size `count` and the
// parameter that initialization is given are both known in time to execute the next call.
//> LongLoops at 1: count = 9592; last = 99991; series = 1.64493373; again = 1229
model LongLoops
  function primes
    input Integer n;
    output Integer found[:];
  protected
    Boolean isPrime[n] = fill(true, n);
    Integer list[n], count = 0;
  algorithm
    for k in 2:n loop
      if isPrime[k] then
        count := count + 1;
        list[count] := k;
        isPrime[2*k:k:end] := fill(false, div(n, k) - 1);
      end if;
    end for;
    found := list[1:count];
  end primes;
  function basel input Integer n; output Real total = 0; algorithm for k in 1:n loop total := total + 1/k^2; end for; end basel;
  parameter Integer found[:] = primes(100000), count = size(found, 1), last = found[end];
  parameter Integer limit(fixed = false), again(fixed = false);
  parameter Real series = basel(3000000);
initial equation
  limit = 10000;
  again = size(primes(limit), 1);
end LongLoops;

// The operations on arrays, in a function that is long enough to be executed. [1 1; 1 0]^n holds Fibonacci's numbers.
//> ExecutedArrays at 1: y[1] = 6765; y[2] = 13; y[3] = 32; y[4] = 2.5; y[5] = 21; y[6] = 12; y[7] = -1; y[8] = 5
//> ExecutedArrays --set at=4 fails: the subscript is 4, but the array's size is 3
//> ExecutedArrays --set at=0 fails: assertion failed: 0 is no position
model ExecutedArrays
  function f
    input Integer at;
    output Real y[8];
  protected
    Real power[2, 2], m[2, 3] = [1, 2, 3; 4, 5, 6], v[:];
  algorithm
    for repeat in 1:10000 loop
      power := identity(2);
      for k in 1:20 loop power := power*[1, 1; 1, 0]; end for;
    end for;
    assert(at > 0, String(at) + " is no position");
    v := cat(1, m[1, :], {m[2, at]}, linspace(2, 3, 3));
    v[{2, 1}] := v[1:2];
    y[1:4] := {power[1, 2], sum(transpose(m)*{1, 0}) + max(m) + min(v), m[1, :]*m[2, :], v[end - 1]};
    y[5:end] := {sum({i*j for i in 1:3, j in {1, 2.5}}), product(diagonal({3, 4})*ones(2)), rem(-7, 2), v[4]};
  end f;
  parameter Integer at = 2;
  parameter Real y[8] = f(at);
end ExecutedArrays;

// A million turns by a millionth of a radian, with a record's own operator and constructor.
//> ExecutedRecords at 1: z.re = 0.54030231; z.im = 0.84147098
model ExecutedRecords
  operator record Pair
    Real re, im;
    encapsulated operator function 'constructor'
      import ExecutedRecords.Pair;
      input Real re, im = 0;
      output Pair z(re = re, im = im);
    algorithm
    end 'constructor';
    encapsulated operator function '*'
      import ExecutedRecords.Pair;
      input Pair a, b;
      output Pair c;
    algorithm
      c.re := a.re*b.re - a.im*b.im;
      c.im := a.re*b.im + a.im*b.re;
    end '*';
  end Pair;
  function turn input Integer n; output Pair z = Pair(0.5);
  algorithm
    for k in 1:n loop z := z*Pair(cos(1/n), sin(1/n)); end for;
    z := 2*z;
  end turn;
  parameter Pair z = turn(1000000);
end ExecutedRecords;

// The depth of the recursion, and the size of the array, are known only to the run: 5! and 1 + 4 + … + 25.
//> SizedInRun at 5.5: product = 120; squares = 55
//> SizedInRun --stop 8 fails: at time = 7; 7 is too many
model SizedInRun
  function factorial input Integer n; output Integer r = if n <= 1 then 1 else n*factorial(n - 1); algorithm end factorial;
  function sumOfSquares input Integer n; output Real total; protected Real x[n] = 1:n;
  algorithm
    assert(n < 7, String(n) + " is too many");
    total := x*x;
  end sumOfSquares;
  Integer n = integer(time), product = factorial(n);
  Real squares = sumOfSquares(n);
end SizedInRun;

// Each loop of the run reads the result of the one before. Forty of Heron's roots of a square give the number back.
//> LoopAfterLoop at 1: y = 3
model LoopAfterLoop
  function f input Real x; output Real y = x; protected Real square;
  algorithm
    for k in 1:40 loop
      square := y*y;
      y := y + 1;
      while abs(y*y - square) > 1e-12 loop y := (y + square/y)/2; end while;
    end for;
  end f;
  Real y = f(2 + time);
end LoopAfterLoop;

// Initialization finds the argument of a long call from one of its results: y[k] = a k (k + 1)/2.
//> LargeAtStart at 1: a = 2; y[300] = 90300
model LargeAtStart
  function f input Real a; output Real y[300];
  algorithm
    for k in 1:300 loop for j in 1:k loop y[k] := y[k] + (if a > -k then a*j else 0); end for; end for;
  end f;
  parameter Real a(fixed = false, start = 1), y[300](each fixed = false);
initial equation
  y = f(a);
  y[100] = 10100;
end LargeAtStart;

// Strings in a recursion of the run: "ab" and then 5, 4, … 1 has 7 characters, of which the fourth is 4.
//> StringsInRun at 5.5: size = 7; hasFour = 1
//> StringsInRun --stop 8 fails: ab7654321 is too long
model StringsInRun
  function length input String s; output Integer n; external "C" n = ModelicaStrings_length(s); end length;
  function part input String s; input Integer a, b; output String p; external "C" p = ModelicaStrings_substring(s, a, b); end part;
  function countDown input String lead; input Integer n; output String text = if n == 0 then lead else countDown(lead + String(n), n - 1);
  algorithm
  end countDown;
  function judge input String lead; input Integer n; output Integer size; output Boolean hasFour; protected String text; Real unused[n];
  algorithm
    text := countDown(lead, n);
    size := length(text);
    assert(size < 9, text + " is too long");
    hasFour := part(text, 4, 4) == "4" and text < "ac";
  end judge;
  Integer n = integer(time), size;
  Boolean hasFour;
equation
  (size, hasFour) = judge("ab", n);
end StringsInRun;

// Bisection has no useful derivative of its own. Annotations give two orders: x = sqrt(4 + t), so at t = 5 they are
// 1/6 and -1/108.
//> AnnotatedTwice at 5: x = 3; v = 0.16666666667; a = -0.00925925926
model AnnotatedTwice
  function root input Real y; output Real x; protected Real low = 0, high = 10;
  algorithm
    while high - low > 1e-13 loop
      x := (low + high)/2;
      if x*x > y then high := x; else low := x; end if;
    end while;
    annotation(derivative = rate);
  end root;
  function rate input Real y, dy; output Real dx = dy/(2*root(y)); algorithm annotation(derivative(order = 2) = bend); end rate;
  function bend input Real y, dy, ddy; output Real ddx = ddy/(2*root(y)) - dy^2/(4*root(y)^3); algorithm end bend;
  Real y = 4 + time, x = root(y), v = der(x), a = der(v);
end AnnotatedTwice;

// The first annotation holds only while k is constant, and the second leaves out an input that follows from the others.
// x = sqrt(k y): with k = 4 its rate at y = 9 is 1/3, and with k = y it is 1.
//> AnnotatedInputs at 5: fixed = 0.33333333333; moving = 1
model AnnotatedInputs
  function root input Real y, k, product; output Real x; protected Real low = 0, high = 20;
  algorithm
    while high - low > 1e-13 loop
      x := (low + high)/2;
      if x*x > product then high := x; else low := x; end if;
    end while;
    annotation(derivative(zeroDerivative = k, noDerivative = product) = byY, derivative(noDerivative = product) = byBoth);
  end root;
  function byY input Real y, k, product, dy; output Real dx = k*dy/(2*sqrt(product)); algorithm end byY;
  function byBoth input Real y, k, product, dy, dk; output Real dx = (k*dy + y*dk)/(2*sqrt(product)); algorithm end byBoth;
  parameter Real k = 4;
  Real y = 4 + time, first = root(y, k, k*y), second = root(y, y, y*y), fixed = der(first), moving = der(second);
end AnnotatedInputs;

// A recursion whose depth only the run knows is differentiated as code: x^n has the rate n x^(n - 1), which is 4*4.5^3.
//> RecursionRate at 4.5: y = 410.0625; v = 364.5
//> RecursionRate --set offset=-1 fails: recursion; here
model RecursionRate function power input Real x; input Integer n; output Real y = if n == 0 then 1 else x*power(x, n - 1); algorithm end power;
  parameter Integer offset = 0;
  Integer n = integer(time) + offset;
  Real y = power(time, n), v = der(y);
end RecursionRate;

//> SubscriptInRun at 2.5: y = 4
model SubscriptInRun
  function pick input Integer n; output Real y; protected Real x[n + 1] = 1:n + 1;
  algorithm
    //> SubscriptInRun --stop 4 fails: at time = 3; here
    y := x[max(1, 2*n - 1)] + 1;
  end pick;
  Integer n = integer(time);
  Real y = pick(n);
end SubscriptInRun;

model EndlessInRun
  function halve input Real x; output Real y = x;
  algorithm
    //> EndlessInRun --stop 3 --limit iterations=1e4 fails: iterations; here
    while y > 1 loop y := y/2 + (if x > 2 then 1 else 0); end while;
  end halve;
  Real y = halve(time);
end EndlessInRun;
