within CDL.Logical;
block VariablePulse "Pulses whose width is the input"
  parameter Internal.Time period "Time from one pulse to the next";
  parameter Real deltaU(min = 0.001, max = 0.5, final unit = "1") = 0.01
    "A change of the input that starts a new period";
  parameter Internal.Time minTruFalHol(final min = Constants.small) = 0.01*period "Least time between changes of y";
  Interfaces.RealInput u(final min = 0, final max = 1, final unit = "1") "Share of the period for which y is true";
  Interfaces.BooleanOutput y "Signal";
protected
  parameter Internal.Time cycle = max(period, 2.02*minTruFalHol);
  discrete Real width(start = 0, fixed = true) "The input when the pulses last started afresh";
  discrete Internal.Time since;
  Boolean moved = abs(u - pre(width)) > deltaU;
  TrueFalseHold hold(u = u >= 1 or mod(time - since, cycle) < u*cycle, trueHoldDuration = minTruFalHol);
initial equation
  assert(period >= 2*minTruFalHol, "the period of " + getInstanceName() + " is too short for its minTruFalHol, so "
    + String(cycle) + " s is used", AssertionLevel.warning);
equation
  when {initial(), moved} then
    width = if moved then u else 0;
    since = time;
  end when;
  y = hold.y;
end VariablePulse;
