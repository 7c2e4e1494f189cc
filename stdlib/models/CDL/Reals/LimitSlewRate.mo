within CDL.Reals;
block LimitSlewRate "Follows the input no faster than two rates allow"
  parameter Real raisingSlewRate(min = Constants.small, unit = "1/s") "Fastest rise";
  parameter Real fallingSlewRate(max = -Constants.small, unit = "1/s") = -raisingSlewRate
    "Fastest fall, a negative rate";
  parameter Internal.Time Td(min = Constants.eps) = 10*raisingSlewRate "Time constant with which the last gap closes";
  parameter Boolean enable = true "If false, the input passes unchanged";
  extends Internal.OneReal;
initial equation
  if enable then
    y = u;
  end if;
  assert(fallingSlewRate < 0 and raisingSlewRate > 0,
    getInstanceName() + " needs a positive raisingSlewRate and a negative fallingSlewRate");
equation
  if enable then
    der(y) = min(max((u - y)/Td, fallingSlewRate), raisingSlewRate);
  else
    y = u;
  end if;
end LimitSlewRate;
