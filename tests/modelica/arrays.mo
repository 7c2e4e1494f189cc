// Arrays: construction, subscripts, operators and functions.

//> Construction at 1: r[4] = 0.3; down[3] = 1; c[1,3] = 31; m[2,3] = 6; j[3,2] = 9; k[5] = 2; l[2] = 0.25; e = 0
model Construction
  parameter Real r[:] = 0:0.1:0.3;
  parameter Integer down[:] = 5:-2:0;
  parameter Real c[2, 3] = {10*i + j for i in 1:3, j in 1:2};
  parameter Real m[:, :] = [1, 2, 3; 4, 5, 6];
  parameter Real j[3, 2] = [{1, 2, 3}, {7, 8, 9}];
  parameter Real k[:] = cat(1, zeros(2), ones(2), fill(2, 1));
  parameter Real l[:] = linspace(0, 1, 5);
  parameter Real none[0] = fill(1.0, 0);
  Real e = sum(none) + size(3:2, 1);
end Construction;

//> Subscripts at 1: last = 6; row[2] = 5; column[2] = 6; some[1,2] = 1; flag = 20; square = 2
model Subscripts
  parameter Real m[2, 3] = [1, 2, 3; 4, 5, 6];
  parameter Real A[:, size(A, 1)] = identity(2);
  parameter Real byTruth[Boolean] = {10, 20};
  Real last = m[end, end];
  Real row[3] = m[2];
  Real column[2] = m[:, end];
  Real some[2, 2] = m[1:2, {3, 1}];
  Real flag = byTruth[true];
  Integer square = size(A, 2);
end Subscripts;

//> RunTimeSubscript at 1.5: y = 20; row[2] = 4; far = 4; part = 2
//> RunTimeSubscript --stop 3 fails: the subscript is 3; size is 2
model RunTimeSubscript
  model Part parameter Real k; end Part;
  Part parts[2](k = {1, 2});
  parameter Real m[2, 2] = [1, 2; 3, 4];
  parameter Real long[100] = {i^2 for i in 1:100};
  Integer i = 1 + integer(time);
  Real v[2] = {10, 20};
  Real y = v[i], row[2] = m[i, :], far = long[i], part = parts[i].k;
end RunTimeSubscript;

//> Algebra at 1: dot = 32; Av[2] = 11; vA[1] = 7; cube[1,1] = 37; c[1] = -3; o[2,3] = 12; t[1,2] = 3; each2[3] = 19
//> Algebra at 1: s[2,1] = 2; d[2,2] = 2; x[1] = -4; x[2] = 4.5
model Algebra
  parameter Real a[3] = {1, 2, 3}, b[3] = {4, 5, 6}, A[2, 2] = [1, 2; 3, 4];
  Real dot = a*b, Av[2] = A*{1, 2}, vA[2] = {1, 2}*A, cube[2, 2] = A^3;
  Real c[3] = cross(a, b), o[3, 3] = outerProduct(a, b), t[2, 2] = transpose(A), each2[3] = a.*b .+ 1;
  Real s[2, 2] = symmetric(A), d[3, 3] = diagonal(a);
  Real x[2];
equation
  A*x = {5, 6};
end Algebra;

//> Reductions at 2: s = 18; p = 24; low = -2; high = 4; triangle = 10; sines[2] = 0.90929743; rank = 2
model Reductions
  Real s = sum(i*j for i in 1:2, j in 1:3), p = product(1:4);
  Real low = min({3, -time, 1}), high = max(i*time for i in 1:2);
  Integer triangle = sum(1 for i in 1:4, j in 1:i);
  Real sines[2] = sin({1, time});
  Integer rank = ndims(matrix({1, 2}));
end Reductions;

//> Loops at 1: x[2,3] = 23; y[3] = 6; parts[3].y = 3; total = 6
model Loops
  model Part Real y; end Part;
  Real x[2, 3], y[3], total;
  Part parts[3];
equation
  for i in 1:2, j in 1:3 loop
    x[i, j] = 10*i + j;
  end for;
  for i loop
    y[i] = 2*parts[i].y;
  end for;
  parts.y = {1, 2, 3};
  total = sum(parts[:].y);
end Loops;

//> Arithmetic at 1: a = -4; b = 1; c = 2; d = -1; e = -3; f = -4; g = 0.5; h = 1.5
model Arithmetic
  Real a = -2^2, b = 8/4/2, c = mod(-7, 3), d = rem(-7, 3), e = div(-7, 2), f = integer(-3.5), g = 1/2;
  Real h = semiLinear(-time, 2, -1.5);
end Arithmetic;

//> EmptyExtremes at 1: largest = 3; least = 2.5
model EmptyExtremes
  Integer none[0], largest = max(3, max(none));
  Real least = min(2.5, min(none));
end EmptyExtremes;

//> TypedIndex at 1: x[2] = 2; y[1] = 5; y[2] = 6
model TypedIndex
  type E = enumeration(a, b);
  Real x[E], y[Boolean];
equation
  for i loop x[i] = if i == E.a then 1 else 2; end for;
  for truth loop y[truth] = if truth then 6 else 5; end for;
end TypedIndex;

// The ends move, and the length stays.
//> MovingRange at 2.5: p[1] = 2.5; p[3] = 3.5; window[1] = 20; window[2] = 40
model MovingRange
  parameter Real w[4] = {10, 20, 40, 80};
  Integer i = 1 + integer(time);
  Real p[3] = time:0.5:time + 1, window[2] = w[max(i, 2) - 1:max(i, 2)];
end MovingRange;

//> OpenSlices at 0.5: total = 0; tail = 15; dot = 0; squares = 0
//> OpenSlices at 3.5: total = 7; tail = 8; most = 4; dot = 73.5; rate = 21; squares = 14
//> OpenSlices --stop 6 fails: the subscript is 5, but the array's size is 4
model OpenSlices
  parameter Real w[4] = {1, 2, 4, 8};
  Integer n = integer(time);
  Real x[4] = w*time, total = sum(w[1:n]), tail = sum(w[n + 1:end]), most = max(w[1:max(n, 1)]);
  Real dot = w[1:n]*x[1:n], rate = der(dot), squares = sum(k^2 for k in 1:n);
end OpenSlices;
