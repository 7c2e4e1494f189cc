within CDL.Reals;
block IntegratorWithReset "Integral of the input, which a trigger sets anew"
  parameter Real k = 1 "Gain";
  parameter Real y_start = 0 "Output at the start";
  Interfaces.RealInput u "Integrand";
  Interfaces.RealInput y_reset_in "What the output is set to";
  Interfaces.BooleanInput trigger "Sets the output when it rises";
  Interfaces.RealOutput y "Integral";
initial equation
  y = y_start;
equation
  der(y) = k*u;
  when trigger then
    reinit(y, y_reset_in);
  end when;
end IntegratorWithReset;
