// Lookup, inheritance, redeclaration, inner and outer.

package Shapes
  constant Real two = 2;
  constant Real four = two^2;
  type Length = Real(unit = "m", start = 7);
  type Kind = enumeration(square, circle, 'odd one');
  package Deep
    constant Real eight = two*four;
  end Deep;
end Shapes;

//> Imports at 1: a = 2; b = 4; c = 8; d = 8; e = 4
model Imports
  import Shapes.two;
  import S = Shapes;
  import Shapes.Deep.*;
  import Shapes.{four};
  Real a = two, b = S.four, c = eight, d = .Shapes.Deep.eight, e = four;
end Imports;

//> Enumerations at 1: k = 3; n = 2; w[2] = 20; isRound = 1; fromNumber = 1; total = 6
//> Enumerations --set kind=square at 1: n = 1; isRound = 0
model Enumerations
  import Shapes.Kind;
  parameter Kind kind = Kind.circle;
  Kind k = Kind.'odd one';
  Kind fromNumber = Kind(1);
  Integer n = Integer(kind);
  Boolean isRound = kind > Kind.square;
  Real w[Kind] = {10*Integer(k) for k in Kind};
  Integer total = sum(Integer(k) for k in Kind.square:Kind.'odd one');
end Enumerations;

partial model Decay
  parameter Real k = 1;
  Shapes.Length x(fixed = true);
equation
  der(x) = -k*x;
end Decay;
model Left extends Decay; end Left;
model Right extends Decay; end Right;

// 7 exp(-2)
//> Diamond at 1: x = 0.94734698
model Diamond
  extends Left(k = 2);
  extends Right(k = 2);
end Diamond;

model One parameter Real k = 1; Real y = k; end One;
model Ten parameter Real k = 1; Real y = 10*k; end Ten;
model Holder
  replaceable One kept(k = 2);
  replaceable One dropped(k = 2) constrainedby One;
  replaceable One constrained constrainedby One(k = 3);
  replaceable model Part = One constrainedby One(k = 4);
  Part part;
end Holder;

//> Redeclared at 1: h.kept.y = 20; h.dropped.y = 10; h.constrained.y = 30; h.part.y = 50; plain.part.y = 4
model Redeclared
  parameter Real five = 5;
  Holder h(redeclare Ten kept, redeclare Ten dropped, redeclare Ten constrained, redeclare model Part = Ten(k = five));
  Holder plain;
end Redeclared;

//> RedeclaredElement at 1: kept.y = 60
model RedeclaredElement
  extends Holder;
  redeclare Ten kept(k = 6);
end RedeclaredElement;

partial package Medium
  constant Integer n = 1;
  constant Real density;
  replaceable partial function heat
    input Real T;
    output Real h;
  end heat;
  replaceable model State
    Real X[n] = fill(density, n);
  end State;
end Medium;

package Water
  extends Medium(n = 2, density = 1000);
  redeclare function extends heat
  algorithm
    h := n*T;
  end heat;
  redeclare model extends State
    Real total = sum(X);
  end State;
end Water;

model Tank
  replaceable package M = Medium;
  M.State state;
  Real h = M.heat(3);
end Tank;

//> Packages at 1: tank.h = 6; tank.state.total = 2000; light.state.total = 20
model Packages
  package M = Water;
  Tank tank(redeclare package M = M);
  Tank light(redeclare package M = Water(density = 10));
end Packages;

model World parameter Real g = 10; end World;
model Falling
  outer World world;
  Real v(start = 0, fixed = true);
equation
  der(v) = world.g;
end Falling;
model Moon
  inner World world(g = 1.5);
  Falling stone;
end Moon;

//> InnerOuter at 2: stone.v = 6; moon.stone.v = 3
model InnerOuter
  Falling stone;
  Moon moon;
  inner World world(g = 3);
end InnerOuter;

//> MissingInner at 2: a.v = 20; world.g = 10
//> MissingInner warns: `inner` world
model MissingInner
  Falling a, b;
end MissingInner;

//> Conditional at 1: y = 1
//> Conditional --set big=true at 1: y = 10
model Conditional
  connector Out = output Real;
  block Constant parameter Real k; Out y = k; end Constant;
  Constant small(k = 1) if not big;
  Constant large(k = 10) if big;
  parameter Boolean big = false;
  Out y;
equation
  connect(small.y, y);
  connect(large.y, y);
end Conditional;

//> Selective at 1: y = 5
model Selective
  extends Conditional(break small, break connect(large.y, y), big = true);
equation
  y = 5;
end Selective;

//> OuterFunction at 1: user.y = 6
model OuterFunction
  partial function Law input Real u; output Real y; end Law;
  function Triple extends Law; algorithm y := 3*u; end Triple;
  model User outer function law = Law; Real y = law(2); end User;
  inner function law = Triple;
  User user;
end OuterFunction;

package Gears type Gear = enumeration(low, middle, high); end Gears;

//> ImportedLiterals --strict at 1: a = 1; b = 2; c = 3; nested.d = 3
model ImportedLiterals
  import Gears.Gear.low;
  import second = Gears.Gear.middle;
  import Gears.Gear.*;
  model Nested Integer d = Integer(high); end Nested;
  Integer a = Integer(low), b = Integer(second), c = Integer(high);
  Nested nested;
end ImportedLiterals;
