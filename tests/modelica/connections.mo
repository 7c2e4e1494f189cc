// Connection sets, hierarchy, arrays of connectors, buses, and parts in DYMOLA.

connector Pin Real v; flow Real i; end Pin;
connector In = input Real;
connector Out = output Real;
model Resistor Pin p, n; parameter Real R = 1; equation p.i + n.i = 0; p.v - n.v = R*p.i; end Resistor;
model Battery Pin p, n; parameter Real V = 12; equation p.i + n.i = 0; p.v - n.v = V; end Battery;
model Ground Pin p; equation p.v = 0; end Ground;
block Gain parameter Real k = 1; In u; Out y = k*u; end Gain;
block Clock1 Out y = time; end Clock1;

model Parallel
  parameter Integer count = 3;
  Pin p, n;
  Resistor r[count](each R = 6);
equation
  for k in 1:count loop
    connect(p, r[k].p);
    connect(r[k].n, n);
  end for;
end Parallel;

// 12 V over 1 ohm and three times 6 ohm in parallel. Nothing flows in the resistor that hangs free.
//> Divider at 1: inner1.p.i = 4; inner1.n.i = -4; inner1.r[2].p.i = 1.33333333; loose.n.v = 8; loose.p.i = 0
model Divider
  Battery battery;
  Resistor series, loose;
  Parallel inner1;
  Ground ground;
equation
  connect(battery.p, series.p);
  connect(series.n, inner1.p);
  connect(series.n, loose.p);
  connect(inner1.n, battery.n);
  connect(battery.n, ground.p);
end Divider;

//> Vectorised at 1: g[3].y = 24; r[4].p.i = 3
model Vectorised
  Clock1 clock;
  Gain g[3](k = {2, 3, 4});
  Battery battery;
  Resistor r[4];
  Ground ground;
equation
  connect(clock.y, g[1].u);
  connect(g[1:2].y, g[2:end].u);
  connect(r[1:3].n, r[2:4].p);
  connect(battery.p, r[1].p);
  connect(battery.n, r[4].n);
  connect(battery.n, ground.p);
end Vectorised;

expandable connector Bus Real unused; end Bus;
model Sender
  Bus bus;
  Clock1 clock;
  Battery battery;
  Ground ground;
equation
  connect(clock.y, bus.now);
  connect(clock.y, bus.copies[2]);
  connect(battery.p, bus.supply);
  connect(battery.n, ground.p);
end Sender;
model Receiver
  Bus bus;
  Gain gain(k = 3);
  Resistor load(R = 4);
  Ground ground;
equation
  connect(bus.now, gain.u);
  connect(load.p, bus.supply);
  connect(load.n, ground.p);
end Receiver;

//> Buses at 2: receiver.gain.y = 6; receiver.load.p.i = 3; seen = 4; backbone.now = 2
model Buses
  Real seen = backbone.now + backbone.copies[2];
  Receiver receiver;
  Sender sender;
protected
  Bus backbone;
equation
  connect(backbone, receiver.bus);
  connect(sender.bus, backbone);
end Buses;

//> Cardinality at 1: open.p.v = 5; joined.p.v = 0
model Cardinality
  model Probe
    Pin p;
  equation
    if cardinality(p) == 0 then p.v = 5; else p.i = 0; end if;
  end Probe;
  Probe open, joined;
  Ground ground;
equation
  connect(joined.p, ground.p);
end Cardinality;

//> Backwards at 1: gain.u = 3
model Backwards
  Gain gain(k = 2);
equation
  gain.y = 6;
end Backwards;

// The capacitor and the function are in Old.dym: 12 (1 - exp(-t/2)).
//> WithDymola at 2: c.V = 7.5854467; doubled = 15.1708934; gain.y = 7.5854467
model WithDymola
  parameter Real C = 2;
  Battery battery;
  Resistor r;
  Old.capacitor c(C = C);
  Ground ground;
  Gain gain;
  Real doubled = Old.twice(c.V);
equation
  connect(battery.p, r.p);
  connect(r.n, c.A);
  connect(c.B, ground.p);
  connect(battery.n, ground.p);
  connect(c.V, gain.u);
end WithDymola;

// A ring of parts that each pass the angle on would state it once too often. The better potential root sets it.
//> Ring at 1: b.n.phase.angle = 3
//> Ring --set driven=true at 1: b.n.phase.angle = 7
//> Ring --set a.lag=1 fails: the angles differ
model Ring
  record Phase
    Real angle;
    function equalityConstraint
      input Phase a, b;
      output Real residue[0];
    algorithm
      assert(abs(a.angle - b.angle) < 1e-9, "the angles differ");
    end equalityConstraint;
  end Phase;
  connector Pin Phase phase; end Pin;
  model Pass
    parameter Real lag = 0;
    Pin p, n;
  equation
    Connections.branch(p.phase, n.phase);
    n.phase.angle = p.phase.angle - lag;
  end Pass;
  model Anchor
    parameter Integer priority;
    parameter Boolean definite = false;
    Pin p;
  equation
    if definite then Connections.root(p.phase); else Connections.potentialRoot(p.phase, priority); end if;
    if Connections.isRoot(p.phase) then p.phase.angle = priority*time; end if;
  end Anchor;
  parameter Boolean driven = false;
  Pass a, b;
  Anchor worse(priority = 7, definite = driven), better(priority = 3);
equation
  connect(worse.p, a.p); connect(a.n, b.p); connect(b.n, a.p); connect(better.p, b.p);
end Ring;
