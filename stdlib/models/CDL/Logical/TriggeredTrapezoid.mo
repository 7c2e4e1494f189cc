within CDL.Logical;
block TriggeredTrapezoid "Climbs while the input is true, and descends while it is false (2021 edition)"
  parameter Real amplitude "Height of the top";
  parameter Internal.Time rising(final min = 0) = 0 "Time for the whole climb";
  parameter Internal.Time falling(final min = 0) = rising "Time for the whole descent";
  parameter Real offset = 0 "Output at the bottom";
  Interfaces.BooleanInput u "Direction";
  Interfaces.RealOutput y "Signal";
protected
  discrete Internal.Time arrival "When the top or the bottom is reached";
  Real remaining = if time < arrival then (arrival - time)/(if u then rising else falling) else 0
    "Share of the way that is left";
equation
  when {initial(), u, not u} then
    arrival = time + (if initial() then 0 else (1 - pre(remaining))*(if u then rising else falling));
  end when;
  y = offset + amplitude*(if u then 1 - remaining else remaining);
end TriggeredTrapezoid;
