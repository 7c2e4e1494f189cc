within CDL.Reals;
block Ramp "Limits the rate of a signal while active, and otherwise passes it on"
  parameter Real raisingSlewRate(min = Constants.small, unit = "1/s") "Fastest rise";
  parameter Real fallingSlewRate(max = -Constants.small, unit = "1/s") = -raisingSlewRate
    "Fastest fall, a negative rate";
  parameter Internal.Time Td(min = Constants.eps) = 0.001*raisingSlewRate
    "Time constant with which the last gap closes";
  Interfaces.RealInput u "Input";
  Interfaces.BooleanInput active "Whether the rate is limited";
  Interfaces.RealOutput y "Result";
protected
  Real follower;
initial equation
  follower = u;
  assert(fallingSlewRate < 0 and raisingSlewRate > 0,
    getInstanceName() + " needs a positive raisingSlewRate and a negative fallingSlewRate");
equation
  der(follower) = if active then min(max((u - follower)/Td, fallingSlewRate), raisingSlewRate) else 0;
  when active then
    reinit(follower, u);
  end when;
  y = if active then follower else u;
end Ramp;
