within CDL.Reals;
block Derivative "Filtered rate of change, k s/(T s + 1)"
  parameter Real y_start = 0 "Output at the start";
  Interfaces.RealInput k "Gain";
  Interfaces.RealInput T(final quantity = "Time", final unit = "s", min = 100*Constants.eps) "Time constant";
  extends Internal.OneReal;
protected
  Real x "The input, lagging";
  Real rate = (u - x)/max(T, 100*Constants.eps);
initial equation
  x = u - (if abs(k) < Constants.eps then 0 else y_start*T/k);
equation
  der(x) = rate;
  y = k*rate;
end Derivative;
