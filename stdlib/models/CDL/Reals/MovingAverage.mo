within CDL.Reals;
block MovingAverage "Mean of the input over the recent past"
  parameter Internal.Time delta(min = 1e-5) "How far back the mean reaches";
  extends Internal.OneReal;
protected
  parameter Internal.Time began(fixed = false);
  Real area(start = 0, fixed = true) "Integral of the input since the start";
initial equation
  began = time;
equation
  der(area) = u;
  // The standard adds a millisecond while the window fills, so that y starts at 0.
  y = (area - delay(area, delta))/(if time < began + delta then time - began + 1e-3 else delta);
end MovingAverage;
