within CDL.Integers;
block Stage "How many of n equal stages a demand from 0 to 1 calls for"
  parameter Integer n(final min = 1) "Number of stages";
  parameter Internal.Time holdDuration(min = 0) "Least time between two changes";
  parameter Real h(min = 0.001/n, max = 0.5/n) = 0.02/n "How far the demand must leave the band of a stage";
  parameter Integer pre_y_start = 0 "Stage at the start";
  Interfaces.RealInput u(final min = 0, final max = 1) "Demand";
  Interfaces.IntegerOutput y(final min = 1, final max = n) "Stage";
protected
  discrete Internal.Time heldUntil;
  discrete Real top(start = 0, fixed = true) "Upper end of the band of the stage";
  discrete Real bottom(start = 0, fixed = true) "Its lower end";
  Boolean over(start = false, fixed = true);
  Boolean under(start = false, fixed = true);
initial equation
  pre(y) = pre_y_start;
  pre(heldUntil) = time + holdDuration;
equation
  over = if pre(over) then u >= pre(top) - h else u > pre(top) + h;
  under = if pre(under) then u <= pre(bottom) + h else u < pre(bottom) - h;
  when (over or under) and time >= pre(heldUntil) then
    y = Internal.countUpTo((0:n - 1)/n, u);
    top = min(y, n - 1)/n;
    bottom = if y > 0 then (y - 1)/n else pre(bottom);
    heldUntil = time + holdDuration;
  end when;
end Stage;
