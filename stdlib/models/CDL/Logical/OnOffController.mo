within CDL.Logical;
block OnOffController "On below a band around the reference, and off above it (2021 edition)"
  parameter Real bandwidth(min = 0) "Width of the band";
  parameter Boolean pre_y_start = false "The output before the start";
  Interfaces.RealInput reference "Middle of the band";
  Interfaces.RealInput u "Measurement";
  Interfaces.BooleanOutput y "Command";
initial equation
  pre(y) = pre_y_start;
equation
  y = u < reference + (if pre(y) then bandwidth else -bandwidth)/2;
end OnOffController;
