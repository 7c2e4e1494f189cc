// What plant libraries use beside streams.

model Constrained "The modifiers of a constraint outlive a redeclaration"
  //> Constrained at 1: holder.part.y = 9
  partial model Base parameter Real k = 1; Real y; end Base;
  model Twice extends Base; equation y = 2*k; end Twice;
  model Thrice extends Base; equation y = 3*k; end Thrice;
  model Holder replaceable Twice part constrainedby Base(k = 3); end Holder;
  Holder holder(redeclare Thrice part);
end Constrained;

model Buses
  //> Buses at 1: reader[1].y = 10; reader[2].y = 20
  expandable connector Bus end Bus;
  connector In = input Real;
  connector Out = output Real;
  model Writer parameter Real k; Bus bus; Out y = k, spare = 0 if false; equation
    connect(y, bus.level);
    connect(spare, bus.spare);
  end Writer;
  model Reader Bus bus; In y; equation connect(bus.level, y); end Reader;
  Writer writer[2](k = {10, 20});
  Reader reader[2];
equation
  connect(writer.bus, reader.bus);
end Buses;

model Ring "A mesh hands its angle round, and the edge that closes it has an empty residue"
  //> Ring at 2: far.b.theta[1] = 6
  type Angle
    extends Real;
    function equalityConstraint input Angle a[:], b[:]; output Real residue[0]; algorithm end equalityConstraint;
  end Angle;
  connector Pin Angle theta[1]; end Pin;
  model Line Pin a, b; equation Connections.branch(a.theta, b.theta); a.theta = b.theta; end Line;
  model Grid Pin pin; equation Connections.root(pin.theta); pin.theta = {3*time}; end Grid;
  Grid grid;
  Line near, far;
equation
  connect(grid.pin, near.a);
  connect(grid.pin, far.a);
  connect(near.b, far.b);
end Ring;

model Inverse "Newton's method would find the other root from this guess"
  //> Inverse at 3: x = 2
  function square input Real x; output Real y; algorithm y := x^2; annotation(inverse(x = root(y))); end square;
  function root input Real y; output Real x; algorithm x := sqrt(y); end root;
  Real x(start = -5);
equation
  square(x) = 1 + time;
end Inverse;

model Preferred "The state starts from its start value, and so shows which was chosen"
  //> Preferred at 1: T = 1.839397206; U = 3.678794412
  Real U(start = 100), T(start = 5, stateSelect = StateSelect.prefer);
equation
  U = 2*T;
  der(U) = -U;
end Preferred;

model Shunned
  //> Shunned at 1: T = 1.839397206
  Real U(start = 100, stateSelect = StateSelect.never), T(start = 5);
equation
  U = T^3;
  der(U) = -3*U;
end Shunned;

model Smooth "Both integrate to 1/2 - 3/2"
  //> Smooth at 2: a = -1; b = -1
  Real m(start = -1, fixed = true), a(start = 0, fixed = true), b(start = 0, fixed = true);
equation
  der(m) = 1;
  der(a) = semiLinear(m, 1, 3);
  der(b) = smooth(0, if m > 0 then m else 3*m);
end Smooth;

model Homotopy "The simple form leads to the upper of three roots; the guess lies at the lowest"
  //> Homotopy at 1: x = 2
  Real x(start = -2), y(start = -8);
equation
  homotopy(y - 4*x, x - 3) = 0;
  y = x^3;
end Homotopy;
