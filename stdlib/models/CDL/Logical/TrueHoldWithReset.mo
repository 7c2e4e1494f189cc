within CDL.Logical;
block TrueHoldWithReset "Once the input is true, true for a fixed time; then looks at it again (2021 edition)"
  parameter Internal.Time duration "How long the output is held";
  extends Internal.OneBoolean;
protected
  discrete Internal.Time heldUntil;
  Boolean holding(start = false, fixed = true);
initial equation
  pre(heldUntil) = time;
equation
  // Between two holds y is false for an instant, so that what follows sees a new edge.
  holding = if pre(holding) and duration > 0 then time < pre(heldUntil) else u;
  when {initial(), holding} then
    heldUntil = time + duration;
  end when;
  y = pre(holding);
end TrueHoldWithReset;
