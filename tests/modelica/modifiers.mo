// Modifiers, attributes and parameters.

model Leaf
  parameter Real k = 1, v[2] = {0, 0};
  Real x(start = 1, fixed = true);
equation
  der(x) = k;
end Leaf;
model Branch
  Leaf leaf(k = 2, x.start = 5);
  Leaf row[2];
end Branch;

//> Outermost at 1: a.leaf.x = 8; b.leaf.x = 12
//> Outermost --set a.leaf.k=-1 --set b.leaf.x=0 at 1: a.leaf.x = 4; b.leaf.x = 2
model Outermost
  Branch a(leaf.k = 3), b(leaf(x(start = 10)));
end Outermost;

//> Each at 1: l[1].k = 4; l[3].k = 6; l[2].v[2] = 8; m[2,1].k = 3; b[2].row[1].k = 9; b[2].row[2].v[1] = 7
model Each
  Leaf l[3](k = {4, 5, 6}, each v = {7, 8});
  Leaf m[2, 2](k = [1, 2; 3, 4]);
  Branch b[2](row(each k = {8, 9}), each row(v = {{5, 6}, {7, 8}}));
end Each;

// A Real parameter stays a name in the equations; one that gives a size or selects a variant is used up.
//> Shaping has: y = k*x[2]; z = if k > 0 then 1 else 2
//> Shaping --set n=3 --set scaled=false has: y = x[3]
model Shaping
  parameter Integer n = m + 1;
  parameter Integer m = 1;
  parameter Boolean scaled = true;
  parameter Real k = 2;
  Real x[n] = 1:n;
  Real y = if scaled then k*x[end] else x[end];
  Real z = if k > 0 then 1 else 2;
end Shaping;

//> Evaluated has: y = 6*time
model Evaluated
  parameter Real k = 2*3 annotation(Evaluate = true);
  Real y = k*time;
end Evaluated;

//> Free --start 2 at 3: t0 = 2; later = 3; root = 3; x = 3
model Free
  parameter Real t0(fixed = false);
  parameter Real later = t0 + 1;
  parameter Real root(fixed = false, start = 1);
  Real x;
initial equation
  t0 = time;
  root^2 = 9;
  der(x) = 0;
equation
  der(x) = root - x;
end Free;

//> ArrayType at 1: p[2] = 3; q[2,3] = 3
model ArrayType
  type Position = Real[3](start = {1, 2, 3}, each fixed = true);
  Position p, q[2];
equation
  der(p) = ones(3);
  der(q) = zeros(2, 3);
end ArrayType;

//> Unbound at 1: a.y = 4
model Unbound
  model A Real y = 1; end A;
  A a(y = break);
equation
  a.y = 4;
end Unbound;

//> Named --set name=b at 1: y = 2
model Named
  parameter String name = "a";
  Real y = if name == "a" then 1 else 2;
end Named;

//> Experiment warns: 2.5
model Experiment
equation
  when terminal() then
    assert(false, "ended at " + String(time), AssertionLevel.warning);
  end when;
  annotation(Icon(graphics = {Text(textString = "experiment(StopTime = 9)")}), experiment(StopTime = 2.5));
end Experiment;

//> EachOnDottedName --strict at 1: whole = 8; split = 7; single = 4; nested = 6
model EachOnDottedName
  model Cell parameter Real w[2] = {0, 0}; parameter Real k = 0; end Cell;
  model Row Cell cells[2]; end Row;
  Row row(each cells.w = {7, 8}, each cells.k = 4);
  Row rows[3](each cells.k = {7, 8});
  Row others[3](cells(each w = {5, 6}, each k = 1));
  Real nested = others[3].cells[1].w[2];
  Real whole = row.cells[1].w[2], split = rows[3].cells[1].k, single = row.cells[2].k;
end EachOnDottedName;
