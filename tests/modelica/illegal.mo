// What the language forbids and cutset runs all the same: a warning, or with --strict an error.

model Tank parameter Real area = 1; Real level = area; protected parameter Real rim = 2; end Tank;
model Stirred extends Tank; Real speed = 1; end Stirred;
record Size parameter Real width = 1; end Size;
connector Pin Real v; flow Real i; end Pin;
connector In = input Real;
model Ground Pin p; equation p.v = 0; end Ground;
function twice input Real u; output Real y; algorithm y := 2*u; end twice;
package First constant Real k = 1; protected constant Real secret = 3; end First;
package Second constant Real k = 2; end Second;
type Mode = enumeration(off, slow, fast);

// The mechanism

model Lenient
  Tank tanks[3];
  //> Lenient at 1: y = 2
  //> Lenient --strict fails: error: `rim` is protected in Tank
  //> Lenient warns: here; warning: `rim` is protected in Tank; help: make it public
  Real y = tanks[1].rim;
end Lenient;

//> SeveralBreaches --strict fails: error: `rim` is protected; also: x is `discrete`
model SeveralBreaches Tank tank; discrete Real x = tank.rim; end SeveralBreaches;

//> Sound --strict at 1: y = 9; n = 1
model Sound
  model Plant replaceable Tank tank; end Plant;
  Plant plant(redeclare Stirred tank(area = 3));
  Real y(min = 0, max = 9) = plant.tank.level^2;
  discrete Real held(start = 0, fixed = true);
  Integer n(start = 0, fixed = true);
equation
  when time > 0.5 then held = pre(y); n = pre(n) + 1; end when;
end Sound;

// Names

//> ReservedName warns: here; `Boolean` is reserved
model ReservedName Real Boolean = 1; end ReservedName;
//> ClassAndComponent warns: here; both a component and a class
model ClassAndComponent Real a = 1; model a end a; end ClassAndComponent;
//> LiteralTwice warns: here; `up` twice
model LiteralTwice type Way = enumeration(up, down, up); Way way = Way.down; end LiteralTwice;
//> LiteralAsAttribute warns: here; `start` is an attribute
model LiteralAsAttribute type Step = enumeration(start, run); Step step = Step.run; end LiteralAsAttribute;

// Specialized classes

//> ProtectedField warns: here; `b` is protected, which a record
model ProtectedField record R Real a = 1; protected Real b = 2; end R; R r; end ProtectedField;
//> DirectedField warns: here; `a` is an input or an output
model DirectedField record R output Real a = 1; end R; R r; end DirectedField;
//> FlowField warns: here; `a` is a flow or a stream
model FlowField record R flow Real a = 1; end R; R r; end FlowField;
//> InnerField warns: here; `inner` or `outer`
model InnerField record R inner Real a = 1; end R; R r; end InnerField;
//> RecordSection warns: here; a record cannot have this section
model RecordSection record R Real a; initial equation a = 1; end R; R r; equation der(r.a) = 0; end RecordSection;
//> TimeInRecord warns: here; a record cannot read `time`
model TimeInRecord record R Real a = 2*time; end R; R r; end TimeInRecord;
//> ParameterInPackage warns: here; `g` is not constant
model ParameterInPackage package P parameter Real g = 9; end P; Real y = P.g; end ParameterInPackage;
//> PinOfBlock warns: here; neither inputs nor outputs
model PinOfBlock block B Pin p; equation p.v = 0; end B; B b; end PinOfBlock;

model PublicLocal
  //> PublicLocal warns: here; `t` is public but neither
  function f input Real u; output Real y; Real t = u; algorithm y := t; end f;
  Real y = f(time);
end PublicLocal;

model TwoAlgorithms
  //> TwoAlgorithms warns: here; second algorithm section
  function f input Real u; output Real y; algorithm y := u; algorithm y := y + 1; end f;
  Real y = f(time);
end TwoAlgorithms;

model ModelInFunction
  //> ModelInFunction warns: here; `tank` is a model
  function f input Real u; output Real y; protected Tank tank; algorithm y := u*tank.area; end f;
  Real y = f(time);
end ModelInFunction;

operator record Money
  Real amount;
  encapsulated operator 'constructor'
    import Money;
    function cents input Integer n; output Money m(amount = n/100); algorithm end cents;
    //> AmbiguousOperator warns: here; 'constructor' is ambiguous
    function whole input Integer n; output Money m(amount = n); algorithm end whole;
  end 'constructor';
  //> AmbiguousOperator warns: here; exactly one output, a String
  encapsulated operator function 'String' import Money; input Money m; output Real s = 0; algorithm end 'String';
end Money;
model AmbiguousOperator Money m = Money(3); end AmbiguousOperator;

// Prefixes

//> ParameterModel warns: here; `tank` is a model, so it cannot have a type prefix
model ParameterModel parameter Tank tank; end ParameterModel;
//> ParameterConnector warns: here; `u` is a connector
model ParameterConnector parameter In u = 1; end ParameterConnector;
//> LoneStream warns: here; stream outside a connector
model LoneStream stream Real h = 1; end LoneStream;
//> WholeFlow --strict fails: here; must be Real
model WholeFlow connector C Real e = 0; flow Integer n; end C; C c; end WholeFlow;
//> PrefixInPrefix warns: here; `c` and its member `u`
model PrefixInPrefix connector C input Real u; end C; output C c(u = 1); end PrefixInPrefix;

// Inheritance

//> WrongKindOfBase warns: here; a block cannot extend Tank
block WrongKindOfBase extends Tank; end WrongKindOfBase;
//> ReplaceableBase warns: here; cannot be a base class
model ReplaceableBase replaceable model T = Tank; extends T; end ReplaceableBase;
//> AddedToArray warns: here; nothing can be added
model AddedToArray model Row = Tank[2]; model M extends Row; Real x = 1; end M; M m; end AddedToArray;
//> LongOperatorRecord warns: here; only a short definition
model LongOperatorRecord operator record Debt extends Money; end Debt; Debt d(amount = 1); end LongOperatorRecord;
model Kit model Part Real x = 1; end Part; end Kit;
//> HiddenClass warns: here; two different classes called `Part`
model HiddenClass extends Kit; model Part Real x = 2; end Part; Part part; end HiddenClass;

// Modifiers

//> ProtectedModified warns: here; `rim` is protected
model ProtectedModified Tank tank(rim = 3); end ProtectedModified;
//> ProtectedInRedeclared warns: here; `rim` is protected
model ProtectedInRedeclared model M replaceable Tank t; end M; M m(redeclare Stirred t(rim = 3)); end ProtectedInRedeclared;
//> ProtectedInBase --strict at 1: y = 3
model ProtectedInBase extends Tank(rim = 3); Real y = rim; end ProtectedInBase;
model Fixed final Tank tank; end Fixed;
//> InsideFinal warns: here; `tank` is final; made final here
model InsideFinal Fixed it(tank.area = 3); end InsideFinal;
type Length = Real(final unit = "m");
//> FinalUnit warns: here; `unit` is final
model FinalUnit Length x(unit = "ft") = 1; end FinalUnit;
//> FinalUnitRepeated --strict at 1: x = 1
model FinalUnitRepeated Length x(unit = "m") = 1; end FinalUnitRepeated;
//> UnitOfBoolean warns: here; a Boolean has no attribute `unit`
model UnitOfBoolean Boolean on(unit = "1") = true; end UnitOfBoolean;
//> WithoutEach --strict fails: here; without `each`
model WithoutEach Tank tanks[2](area = 2); end WithoutEach;

// Redeclarations

model Plant replaceable Stirred tank; replaceable constant Real g = 9; protected replaceable Real loss = 0; end Plant;
model Settled extends Plant(redeclare Stirred tank); end Settled;
model Heated extends Stirred; Real power = 1; end Heated;
//> NoSubtype warns: here; subtype of Stirred; Tank has no public `speed`
model NoSubtype Plant plant(redeclare Tank tank); end NoSubtype;
//> WiderConstraint warns: here; subtype of Stirred
model WiderConstraint extends Plant(replaceable Heated tank constrainedby Tank); end WiderConstraint;
//> OwnConstraint warns: here; subtype of Heated
model OwnConstraint replaceable Tank tank constrainedby Heated; end OwnConstraint;
//> NoLongerReplaceable warns: here; `tank` is not replaceable
model NoLongerReplaceable Settled plant(redeclare Heated tank); end NoLongerReplaceable;
//> PackageChosenTwice --strict at 1: m.y = 1
model PackageChosenTwice
  model Base replaceable package P = First; Real y = P.k; end Base;
  model Chosen extends Base(redeclare package P = Second); end Chosen;
  Chosen m(redeclare package P = First);
end PackageChosenTwice;
//> RedeclaredConstant warns: here; `g` is a constant
model RedeclaredConstant Plant plant(redeclare Real g = 10); end RedeclaredConstant;
//> MadePublic warns: here; `loss` is protected, and a redeclaration
model MadePublic extends Plant; redeclare Real loss = 1; end MadePublic;
//> ExtendsFixedClass warns: here; `Part` is not replaceable
model ExtendsFixedClass extends Kit; model extends Part Real z = 1; end Part; Part part; end ExtendsFixedClass;

// Lookup

//> ProtectedConstant warns: here; `secret` is protected in First
model ProtectedConstant Real y = First.secret; end ProtectedConstant;
model Shop Real x = 1; model Tool Real w = 1; end Tool; function f = twice; end Shop;
//> InsideModel warns: here; Shop is no package
model InsideModel Shop.Tool tool; end InsideModel;
//> InsideComponent warns: here; looked up in a component
model InsideComponent Shop shop; shop.Tool tool; end InsideComponent;
//> InsideArray warns: here; array of components
model InsideArray Shop shops[2]; Real y = shops.f(1); end InsideArray;
//> InsidePartial warns: here; is partial
model InsidePartial partial package P constant Real k = 1; end P; Real y = P.k; end InsidePartial;
//> EnclosingVariable warns: here; `x` belongs to the enclosing
model EnclosingVariable Real x = 1; model M Real y = x; end M; M m; end EnclosingVariable;
//> TwoWildcards warns: here; more than one import gives `k`
model TwoWildcards import First.*; import Second.*; Real y = k; end TwoWildcards;
//> TwoImports warns: here; more than one import gives `k`
model TwoImports import First.k; import Second.k; Real y = k; end TwoImports;
//> ImportFromModel warns: here; only a package or its elements
model ImportFromModel import Kit.*; Part part; end ImportFromModel;
//> ConditionalInEquation warns: here; `tank` is conditional
model ConditionalInEquation Tank tank if true; Real y = tank.level; end ConditionalInEquation;
//> NumberForLiteral warns: here; takes Mode as this subscript
model NumberForLiteral Real x[Mode] = {1, 2, 3}; Real y = x[2]; end NumberForLiteral;

// inner and outer

model Falling outer parameter Real g; Real y = g; end Falling;
//> OuterModified warns: here; `g` is `outer`
model OuterModified inner parameter Real g = 9; Falling body(g = 2); end OuterModified;
//> OuterOfOtherType warns: does not fit this `outer`
model OuterOfOtherType inner parameter Integer g = 9; Falling body; end OuterOfOtherType;
//> BeyondOuter warns: here; has no `speed`
model BeyondOuter model M outer Tank t; Real y = t.speed; end M; inner Stirred t; M m; end BeyondOuter;

// Connections

//> Unbalanced warns: here; 2 potential variables and 1 flow variable
model Unbalanced connector C Real a = 1; Real b = 2; flow Real f; end C; C c; end Unbalanced;
//> StreamWithoutFlow warns: here; a stream and 0 flow variables
model StreamWithoutFlow connector C stream Real h = 1; end C; C c; end StreamWithoutFlow;
//> FlowWithoutSum warns: here; has no '+'
model FlowWithoutSum connector C Real e = 1; flow Money f; end C; C c; end FlowWithoutSum;
//> FlowOnBus warns: here; expandable connector cannot have
model FlowOnBus expandable connector Bus flow Real f; end Bus; Bus bus; end FlowOnBus;
//> CardinalityOfVariable warns: here; `x` is not a connector
model CardinalityOfVariable Real x = 1; Integer n = cardinality(x); end CardinalityOfVariable;

model BusWithoutSource
  expandable connector Bus end Bus; model M In u = 1; end M; Bus bus; M m;
equation
  //> BusWithoutSource warns: here; which is an input
  connect(m.u, bus.u);
end BusWithoutSource;

model DeepConnection
  model Box Ground ground; end Box; model Open Pin p; equation p.i = 0; end Open; Box box; Open open;
equation
  //> DeepConnection warns: here; `box.ground.p` is no connector of this model
  connect(box.ground.p, open.p);
end DeepConnection;

model UnlikeMembers
  connector A parameter Real k = 1; end A; connector B output Real k; end B; A a; B b;
equation
  //> UnlikeMembers warns: here; only one of them is a parameter
  connect(a, b);
end UnlikeMembers;

// Loops and statements

//> LoneBreak warns: here; only in a loop
model LoneBreak Real x; algorithm x := 1; break; end LoneBreak;
//> LoneReturn warns: here; only in a function
model LoneReturn Real x; algorithm x := 1; return; end LoneReturn;
//> OverRows warns: here; must be a vector
model OverRows Real x[2]; equation for row in [1, 5; 2, 6] loop x[row[1]] = row[2]; end for; end OverRows;
//> OverVariables warns: here; must be a parameter expression
model OverVariables Real u[1] = {time}; Real y; equation for v in u loop y = v; end for; end OverVariables;
//> UnequalRanges warns: here; `x` has 2 elements where `u` has 3
model UnequalRanges Real u[3] = {1, 2, 3}; Real x[2]; equation for i loop x[i] = u[i]; end for; end UnequalRanges;

// Variability

//> ContinuousPre warns: here; top changes continuously; `pre`
model ContinuousPre Real top; equation top = max(time, pre(top)); end ContinuousPre;
//> EqualReals warns: here; `==`; `>=`
model EqualReals Boolean now = time == 0.5; end EqualReals;
//> WithoutEvents warns: here; must change at events only
model WithoutEvents Boolean late = noEvent(time > 0.5); end WithoutEvents;
//> ConstantOfParameter warns: here; depends on the parameter p
model ConstantOfParameter parameter Real p = 1; constant Real c = 2*p; end ConstantOfParameter;
//> RateOfInteger warns: here; has no derivative
model RateOfInteger Integer n = 1; Real y = der(n); end RateOfInteger;
//> AssignedFromOutside warns: here; belongs to a submodel
model AssignedFromOutside model M Real x; end M; M m; equation when time > 0.5 then m.x = 1; end when; end AssignedFromOutside;
//> AssignedState fails: here; `reinit(x, …)`
model AssignedState Real x; equation der(x) = 1; when x > 0.5 then x = 0; end when; end AssignedState;
//> AssignedBeforeItsRate fails: here; `reinit(x, …)`
model AssignedBeforeItsRate Real x; equation when time > 0.5 then x = 0; end when;
  der(x) = 1;
end AssignedBeforeItsRate;
//> ForgottenPre fails: here; `pre(n)`
model ForgottenPre Integer n; equation when time > 0.5 then n = n + 2; end when; end ForgottenPre;
//> Fraction fails: here; no Integer solves; n = 2.5
model Fraction Integer n; equation 4*n = 10; end Fraction;
//> InitialFraction fails: here; no Integer solves; n = 2.5
model InitialFraction parameter Integer n(fixed = false); initial equation 4*n = 10; end InitialFraction;
//> Whole --strict at 1: n = 3
model Whole Integer n; equation 4*n = 12; end Whole;
//> NeverAState warns: here; StateSelect.never
model NeverAState Real x(stateSelect = StateSelect.never, fixed = true); equation der(x) = 1 - x; end NeverAState;
//> AlwaysAState warns: here; StateSelect.always
model AlwaysAState Real x(stateSelect = StateSelect.always) = if time > 0.5 then 1 else 0; end AlwaysAState;

// Bounds

//> ParameterAbove --strict fails: error: share = 40 is above its maximum, 1
//> ParameterAbove warns: here; warning: share = 40 is above its maximum, 1
model ParameterAbove parameter Real share(max = 1) = 40; Real y = share; end ParameterAbove;
//> StateBelow --stop 2 --strict fails: error: level = -; below its minimum, 0, at time = 1
//> StateBelow --stop 2 warns: here; warning: level = -; below its minimum, 0
model StateBelow Real level(min = 0, start = 1, fixed = true); equation der(level) = -1; end StateBelow;
//> SignalAbove warns: here; above its maximum, 0.5
model SignalAbove Real y(max = 0.5) = sin(time); end SignalAbove;
//> CountAbove warns: here; n = 3 is above its maximum, 2
model CountAbove Integer n(max = 2) = integer(5*time); end CountAbove;
//> Decay --strict at 100: x = 0
model Decay Real x(min = 0, start = 1, fixed = true); equation der(x) = -x; end Decay;
