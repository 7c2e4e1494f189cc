within CDL.Logical;
block TrueHoldWithReset "Once the input is true, true for a fixed time; then looks at it again (2021 edition)"
  parameter Internal.Time duration "How long the output is held";
  extends Internal.OneBoolean;
protected
  discrete Internal.Time heldUntil;
  Boolean free = time >= pre(heldUntil);
  Boolean holding(start = false, fixed = true) = u or not free;
initial equation
  pre(heldUntil) = time;
equation
  when {initial(), u and free} then
    heldUntil = if u then time + duration else time;
  end when;
  y = pre(holding);
end TrueHoldWithReset;
