within CDL.Logical;
block ZeroCrossing "True at the instant at which the input changes its sign (2021 edition)"
  Interfaces.RealInput u "Input";
  Interfaces.BooleanInput enable "Whether crossings count";
  Interfaces.BooleanOutput y "Result";
protected
  Boolean negative(start = false, fixed = true) = u < 0;
initial equation
  pre(enable) = false;
equation
  y = enable and pre(enable) and change(negative);
end ZeroCrossing;
