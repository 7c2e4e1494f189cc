within CDL.Reals;
block PID "P, PI, PD or PID controller with a limited output and anti-windup"
  extends Internal.Controller(I(trigger = false, y_reset_in = 0));
end PID;
