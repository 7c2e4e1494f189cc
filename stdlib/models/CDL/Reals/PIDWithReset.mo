within CDL.Reals;
block PIDWithReset "PID controller whose output a trigger sets anew"
  extends Internal.Controller(I(trigger = trigger, y_reset_in = y_reset - P.y - derivative));
  parameter Real y_reset = xi_start "What the output is set to";
  Interfaces.BooleanInput trigger "Sets the output when it rises, if there is an integral term";
end PIDWithReset;
