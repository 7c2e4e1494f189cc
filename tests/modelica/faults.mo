// Mistakes, and what the messages say about them.

connector In = input Real;
connector Out = output Real;
connector Pin Real v; flow Real i; end Pin;
connector Flange Real phi; flow Real tau; end Flange;
block Gain parameter Real k = 1; final parameter Real fixedGain = 2; In u; Out y = k*u; end Gain;
block Source Out y = time; end Source;
block Switch connector Truth = output Boolean; Truth y = true; end Switch;
model Wire Pin p; equation p.v = 0; end Wire;
model Shaft Flange f; equation f.phi = 0; end Shaft;

model ConnectedTypes Switch switch; Gain gain; equation
  //> ConnectedTypes fails: here; type mismatch; switch.y; gain.u; Boolean; Real
  connect(switch.y, gain.u);
end ConnectedTypes;

model ConnectedDomains Wire wire; Shaft shaft; equation
  //> ConnectedDomains fails: here; wire.p; shaft.f; `v`
  connect(wire.p, shaft.f);
end ConnectedDomains;

model ConnectedSizes Source sources[2]; Gain gains[3]; equation
  //> ConnectedSizes fails: here; sources[1].y; gains[1].u; [2]; [3]
  connect(sources.y, gains.u);
end ConnectedSizes;

model NoConnector Real x; Gain gain; equation
  //> NoConnector fails: here; `x` is not a connector
  connect(x, gain.u);
end NoConnector;

model Unconnected
  //> Unconnected fails: here; the input lonely.u is not connected
  Gain lonely;
end Unconnected;

//> OnlyInputs fails: a.u and b.u are not connected
model OnlyInputs Gain a, b; equation connect(a.u, b.u); end OnlyInputs;

model DrivenTwice Source first, second; Gain gain; equation
  connect(first.y, gain.u);
  //> DrivenTwice fails: here; gain.u is driven twice; first.y; second.y
  connect(second.y, gain.u);
end DrivenTwice;

model MissingLibrary
  //> MissingLibrary fails: here; `Hydraulics`; -L
  Hydraulics.Pump pump;
end MissingLibrary;

model MissingBuildings
  //> MissingBuildings fails: here; Buildings is not loaded; -L
  Buildings.Fluid.Sensors.Pressure sensor;
end MissingBuildings;

model NoValue
  //> NoValue fails: here; part.k; no value
  model Part parameter Real k; Real y = k*time; end Part;
  Part part;
end NoValue;

model NoSize
  //> NoSize fails: here; part.n has no value; --set part.n
  model Part parameter Integer n; Real y[n] = ones(n); end Part;
  Part part;
end NoSize;

model Unsettled
  model Flip
    //> Unsettled fails: here; flip.on
    Boolean on(start = false, fixed = true) = time > 0.5 and not pre(on);
  end Flip;
  Flip flip;
end Unsettled;

model Misspelt Real level = 1;
  //> Misspelt fails: here; `levle`; did you mean `level`
  Real y = levle;
end Misspelt;

model MisspeltModifier
  //> MisspeltModifier fails: here; gain (Gain) has no `K`; did you mean `k`
  Gain gain(K = 2, u = 1);
end MisspeltModifier;

model MisspeltAttribute
  //> MisspeltAttribute fails: here; did you mean `start`
  Real x(strat = 1) = 1;
end MisspeltAttribute;

model Final
  //> Final fails: here; gain.fixedGain is final
  Gain gain(fixedGain = 3, u = 1);
end Final;

model TwoValues
  //> TwoValues fails: here; `k` is given two values
  Gain gain(k = 1, k = 2, u = 1);
end TwoValues;

model NotReplaceable model A Source part; end A;
  //> NotReplaceable fails: here; a.part is not replaceable
  A a(redeclare Switch part);
end NotReplaceable;

model WrongType
  //> WrongType fails: here; type mismatch; gain.k is Real; Boolean
  Gain gain(k = true, u = 1);
end WrongType;

model WrongSides Boolean b; equation
  //> WrongSides fails: here; type mismatch; Boolean; Real
  b = time;
end WrongSides;

model WrongSize
  //> WrongSize fails: here; [3]; [2]
  parameter Real v[3] = {1, 2};
end WrongSize;

model ForgottenEach
  //> ForgottenEach fails: here; `each`
  Gain gains[3](k = {1, 2}, each u = 1);
end ForgottenEach;

model OutOfRange
  model Part parameter Integer i; Real v[2] = {1, 2};
    //> OutOfRange fails: here; the subscript is 3; in the instance bad
    Real y = v[i];
  end Part;
  Part good(i = 2), bad(i = 3);
end OutOfRange;

model VaryingParameter
  //> VaryingParameter fails: here; p is a parameter
  parameter Real p = time;
end VaryingParameter;

model Unbalanced Real x, y; equation
  //> Unbalanced fails: here; one branch has 2 equations and another has 1
  if time > 1 then x = 1; y = 2; else x = 0; end if;
end Unbalanced;

model ImplicitWhen Real x; equation
  //> ImplicitWhen fails: here; a variable alone on its left
  when time > 1 then 2*x = 1; end when;
end ImplicitWhen;

model LooseReinit Real x; equation der(x) = 1;
  //> LooseReinit fails: here; only in a when-clause
  reinit(x, 0);
end LooseReinit;

//> Circular fails: depends on itself
model Circular parameter Integer a = b, b = a; Real x[a]; end Circular;

//> OwnBase fails: inherits from itself
model OwnBase extends OwnBase; end OwnBase;

//> OwnPart fails: contain itself
model OwnPart OwnPart left, right; end OwnPart;

//> Bottomless fails: function calls inside one another
model Bottomless
  function f input Real x; output Real y = if x > 0 then f(x + 1) else 0; end f;
  Real y = f(time);
end Bottomless;

//> Huge fails: elements in one array
model Huge Real x[100000, 100000, 100000, 100000]; end Huge;

//> Crowded fails: instances
model Crowded model Empty end Empty; Empty parts[3000, 3000]; end Crowded;

model FinalStart
  model Part Real x(final start = 1) = 1; end Part;
  //> FinalStart fails: here; `start` of part.x is final
  Part part(x(start = 2));
end FinalStart;

model DeclaredTwice
  extends Gain(u = 1);
  //> DeclaredTwice fails: here; `k` is declared twice
  parameter Real k = 2;
end DeclaredTwice;

model AssignedInput
  //> AssignedInput fails: here; `x` is an input
  function f input Real x; output Real y; algorithm x := 1; y := x; end f;
  Real y = f(time);
end AssignedInput;

model NoBody
  //> NoBody fails: here; no algorithm gives NoBody.f.y a value
  function f input Real x; output Real y; end f;
  Real y = f(time);
end NoBody;

model DivisionInWhen
  Integer n(start = 0, fixed = true);
  discrete Real q(start = 1, fixed = true);
equation
  //> DivisionInWhen fails: here; q cannot be computed at time = 0.2; division by 3 - n, which is zero
  when sample(0, 0.1) then n = pre(n) + 1; q = 1/(3 - n); end when;
end DivisionInWhen;
