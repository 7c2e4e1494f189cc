within CDL.Reals.Sources;
block TimeTable "Signals read from a table"
  parameter Real table[:, :] "Rising times in the first column (twice for a jump), then a column for each output";
  parameter Types.Smoothness smoothness = Types.Smoothness.LinearSegments "Between the rows";
  parameter Types.Extrapolation extrapolation = Types.Extrapolation.Periodic "Beyond the rows";
  parameter Real offset[:] = fill(0, nout) "Added to each output";
  parameter Real timeScale(final unit = "1") = 1 "Seconds in a unit of the first column";
  Interfaces.RealOutput y[nout] "Signals";
protected
  final parameter Integer nout = size(table, 2) - 1;
  final parameter Integer rows = size(table, 1);
  final parameter Internal.Time times[:] = timeScale*table[:, 1];
  final parameter Internal.Time span = times[end] - times[1];
  final parameter Boolean repeats = extrapolation == Types.Extrapolation.Periodic;
  // From one event to the next, each output is a straight line.
  discrete Internal.Time origin "Where the table's time 0 lies in this pass through it";
  Integer reached "How many rows lie at or before the present";
  Integer row "The row that the line goes through";
  Integer left "The first of the two rows that give its slope";
  discrete Internal.Time step "Time between these two, or 0 for a level line";
  discrete Internal.Time since, next(start = 0, fixed = true);
  discrete Real level[nout], slope[nout];
initial equation
  assert(rows == 1 or min(times[2:end] - times[1:end - 1]) >= 0,
    "the times in the table of " + getInstanceName() + " must not fall");
equation
  when {initial(), time >= pre(next)} then
    origin = if repeats and span > 0 then span*floor((Internal.justAfter(time, span) - times[1])/span) else 0;
    reached = Internal.countUpTo(times, Internal.justAfter(time, span) - origin);
    row = max(1, reached);
    left = max(1, min(reached, rows - 1));
    step = if (if 0 < reached and reached < rows then smoothness == Types.Smoothness.LinearSegments
      else extrapolation == Types.Extrapolation.LastTwoPoints) then times[min(left + 1, rows)] - times[left] else 0;
    since = origin + times[row];
    level = table[row, 2:end];
    slope = if step > 0 then (table[min(left + 1, rows), 2:end] - table[left, 2:end])/step else zeros(nout);
    next = if reached < rows then origin + times[min(reached + 1, rows)] else 1e60;
  end when;
  // A table that does not repeat begins at time 0.
  for i in 1:nout loop
    y[i] = offset[min(i, end)] + (if repeats or time >= 0 then level[i] + slope[i]*(time - since) else 0);
  end for;
end TimeTable;
