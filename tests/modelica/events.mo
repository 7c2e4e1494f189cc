// When-clauses, event operators and equations that switch.

// It lands at t = 1 with speed 2 and leaves with speed 1.
//> Ball at 1.5: h = 0.25; v = 0; bounces = 1
model Ball
  Real h(start = 1, fixed = true), v(start = 0, fixed = true);
  Integer bounces(start = 0, fixed = true);
equation
  der(h) = v;
  der(v) = -2;
  when h < 0 then
    reinit(v, -0.5*pre(v));
    bounces = pre(bounces) + 1;
  end when;
end Ball;

//> Sampling at 1.1: count = 4; held = 1; edges = 1; changes = 2
model Sampling
  Integer count(start = 0, fixed = true), edges(start = 0, fixed = true), changes(start = 0, fixed = true);
  discrete Real held(start = 0, fixed = true);
  Boolean window(start = false, fixed = true) = time > 0.3 and time < 0.6;
equation
  when sample(0.25, 0.25) then
    count = pre(count) + 1;
    held = time;
  end when;
  when edge(window) then edges = pre(edges) + 1; end when;
  when change(window) then changes = pre(changes) + 1; end when;
end Sampling;

//> Priority at 0.5: state = 1; alsoAtStart = 7
//> Priority at 1.5: state = 2
//> Priority at 3.5: state = 3; any = 2
model Priority
  Integer state, alsoAtStart, any(start = 0, fixed = true);
equation
  when initial() then state = 1;
  elsewhen time > 1 then state = 2;
  elsewhen {time > 1, time > 2} then state = 3;
  end when;
  when {time > 1, time > 2} then any = pre(any) + 1; end when;
  when initial() or time > 10 then alsoAtStart = 7; end when;
end Priority;

// One event starts a chain that settles before time goes on.
//> Iteration at 2: c = 1; reached = 1
model Iteration
  Boolean a(start = false, fixed = true) = time >= 1, b(start = false, fixed = true) = pre(a), c = pre(b);
  Real reached(start = 0, fixed = true);
equation
  when c then reached = time; end when;
end Iteration;

//> Switching at 0.5: x = 1; y = 2; mode = 1
//> Switching at 2: x = 2.5; y = 0.5; mode = 2
model Switching
  Real x, y;
  Integer mode;
equation
  if time < 1 then
    x = 1;
    mode = 1;
    y = 2*x;
  else
    mode = 2;
    x + y = 3;
    x - y = time;
  end if;
end Switching;

// The area under a sawtooth, and a ramp that comes half a second late.
//> Shapes at 2.5: area = 1.125; late = 2; soft = 1.5; steps = 2; h = 3
model Shapes
  Real area(start = 0, fixed = true), late = delay(time, 0.5);
  Real soft = smooth(0, noEvent(if time > 1 then time - 1 else 0)), steps = floor(time);
  Real h = homotopy(actual = 3, simplified = 1);
equation
  der(area) = mod(time, 1);
end Shapes;

//> Stopping at 5: x = 2
model Stopping
  Real x(start = 0, fixed = true);
equation
  der(x) = 1;
  when x > 2 then terminate("far enough"); end when;
end Stopping;

// A function's relations cause no events, but a change in its Integer or Boolean result does.
//> SteppingFunction at 2: level = 2; area = 2.5; passed = 1.25
model SteppingFunction
  function levelOf input Real x; output Integer level = if x < 1.5 then 1 else 2; end levelOf;
  function isPast input Real x; output Boolean past = x > 1.25 or x < -1; end isPast;
  Real x(start = 0, fixed = true), area(start = 0, fixed = true), passed(start = 0, fixed = true);
  Integer level = levelOf(x);
equation
  der(x) = 1;
  der(area) = level;
  when isPast(x) then passed = time; end when;
end SteppingFunction;

// On from asin(0.5) until pi + asin(0.5), which is half the period.
//> Hysteresis at 6: onTime = 3.14159265
model Hysteresis
  Real u = sin(time), onTime(start = 0, fixed = true);
  Boolean on(start = false, fixed = true) = not pre(on) and u > 0.5 or pre(on) and u >= -0.5;
equation
  der(onTime) = if on then 1 else 0;
end Hysteresis;

// What a junction carries is that of the side upstream, and stays determined while nothing flows.
//> Junction at 0.5: h = 10; H = -5
//> Junction at 1.5: H = 0
//> Junction at 3: h = 20; H = 20
model Junction
  Real m = min(time - 1, 0) + max(time - 2, 0), h, H;
equation
  H = semiLinear(m, h, 10);
  -H = semiLinear(-m, h, 20);
end Junction;

//> DelayedTruth at 1: since = 0.6
model DelayedTruth
  Boolean late = delay(time > 0.5, 0.1);
  Real since(start = 0, fixed = true);
equation
  when late then since = time; end when;
end DelayedTruth;

// The relative speed is the state, so it survives the stop and the follower halts too.
//> PreferredState at 1: follower = 0; distance = 0.5
model PreferredState
  Real leader(start = 1, fixed = true), follower(start = 1, fixed = true), distance(start = 0, fixed = true);
  Real relative(stateSelect = StateSelect.prefer) = follower - leader;
equation
  der(leader) = 0; der(follower) = 0; der(distance) = follower;
  when time > 0.5 then reinit(leader, 0); end when;
end PreferredState;

//> ResetOfDerivedState at 1: x = 1.5
model ResetOfDerivedState
  Real x(start = 0, fixed = true), double = 2*x;
equation
  der(x) = 1;
  when time > 0.5 then reinit(double, 2); end when;
end ResetOfDerivedState;

// So many events get compiled. The sum is of k/10^5 for k below 10^5, and every tenth sample is counted.
//> ManySamples at 1: total = 49999.5; tenths = 10000
model ManySamples
  discrete Real total(start = 0, fixed = true);
  Integer count(start = 0, fixed = true), tenths(start = 0, fixed = true);
equation
  when sample(0, 1e-5) and time < 0.999995 then
    total = pre(total) + time;
    count = pre(count) + 1;
  end when;
  when mod(count, 10) == 5 then tenths = pre(tenths) + 1; end when;
end ManySamples;

// The integral of t - (1 + sin t)/4 from the time at which that turns positive, 0.3313.
//> VaryingDelay at 2: late = 1.52267564; area = 1.18750337
//> VaryingDelay --set longest=0.4 --stop 2 fails: a delay time exceeds its stated maximum of 0.4
model VaryingDelay
  parameter Real longest = 1;
  Real lag = (1 + sin(time))/4, late = delay(time, lag, longest), area(start = 0, fixed = true);
equation
  der(area) = late;
end VaryingDelay;

//> ShortOfConditions warns: start values are taken for y; fixed = true
//> ShortOfConditions at 1: y = 4
model ShortOfConditions
  Real x(start = 1, fixed = true), y(start = 3);
equation
  der(x) = 0; der(y) = x;
end ShortOfConditions;
