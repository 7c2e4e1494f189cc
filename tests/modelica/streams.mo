// Stream connectors and media, with no outside library.

package Fluid
  partial package PartialMedium
    constant String name = "none";
    constant Integer nC = 0 "Number of trace substances";
    replaceable record State end State;
    replaceable partial function enthalpy input Real T; output Real h; end enthalpy;
    replaceable partial function temperature input Real h; output Real T; end temperature;
  end PartialMedium;

  package Water
    extends PartialMedium(name = "Water");
    redeclare function extends enthalpy algorithm h := 4000*T; end enthalpy;
    redeclare function extends temperature
    algorithm
      assert(h >= 0, "The water freezes.");
      T := h/4000;
    end temperature;
  end Water;

  package Air
    extends PartialMedium(name = "Air", nC = 1);
    redeclare function extends enthalpy algorithm h := 1000*T; end enthalpy;
    redeclare function extends temperature algorithm T := h/1000; end temperature;
  end Air;

  connector Port
    replaceable package Medium = PartialMedium;
    Real p;
    flow Real m;
    stream Real h;
    stream Real C[Medium.nC];
  end Port;

  partial model OnePort
    replaceable package Medium = PartialMedium;
    parameter Real T = 0, C = 0;
    Port port(redeclare package Medium = Medium);
    Real entering = Medium.temperature(inStream(port.h));
  equation
    port.h = Medium.enthalpy(T);
    port.C = fill(C, Medium.nC);
  end OnePort;

  model Supply extends OnePort; input Real m; equation port.m = -m; end Supply;
  model Reservoir extends OnePort; parameter Real p = 0; equation port.p = p; end Reservoir;

  model Duct
    replaceable package Medium = PartialMedium;
    input Real k = 1;
    Port a(redeclare package Medium = Medium), b(redeclare package Medium = Medium);
  equation
    a.m + b.m = 0;
    a.m = k*(a.p - b.p)/((a.p - b.p)^2 + 1e-12)^0.25;
    a.h = inStream(b.h);
    b.h = inStream(a.h);
    a.C = inStream(b.C);
    b.C = inStream(a.C);
  end Duct;

  model Tank "One kilogram of water"
    Port a(redeclare package Medium = Water), b(redeclare package Medium = Water);
    Real T(start = 0, fixed = true);
  equation
    a.p = b.p;
    a.m + b.m = 0;
    a.h = Water.enthalpy(T);
    b.h = a.h;
    4000*der(T) = a.m*actualStream(a.h) + b.m*actualStream(b.h);
  end Tank;

  model WaterSupply = Supply(redeclare package Medium = Water);
  model WaterReservoir = Reservoir(redeclare package Medium = Water);
  model WaterDuct = Duct(redeclare package Medium = Water);
end Fluid;

model Mixing
  //> Mixing at 1: drain.entering = 40; cold.entering = 50; hot.entering = 10
  Fluid.WaterSupply cold(T = 10, m = 1), hot(T = 50, m = 3);
  Fluid.WaterReservoir drain(T = 99);
equation
  connect(cold.port, drain.port);
  connect(hot.port, drain.port);
end Mixing;

model Standstill "With no flow, a port sees the plain mean of the others"
  //> Standstill at 1: drain.entering = 30
  extends Mixing(cold(m = 0), hot(m = max(0, 0.5 - time)));
end Standstill;

model Unconnected
  //> Unconnected at 1: alone.entering = 7; alone.port.m = 0
  Fluid.WaterReservoir alone(T = 7);
end Unconnected;

model Trace
  //> Trace at 1: seen = 0.25; room.entering = 15
  Fluid.Supply fresh(redeclare package Medium = Fluid.Air, T = 10, m = 3);
  Fluid.Supply stale(redeclare package Medium = Fluid.Air, T = 30, C = 1, m = 1);
  Fluid.Reservoir room(redeclare package Medium = Fluid.Air);
  Real seen = inStream(room.port.C[1]);
equation
  connect(fresh.port, room.port);
  connect(stale.port, room.port);
end Trace;

model Reversal "Flushed with 10 degrees for a second, then with 50 degrees from the other side"
  // 10 (1 - 1/e), then 50 + (that - 50)/e
  //> Reversal at 0.999999999: tank.T = 6.321205588
  //> Reversal at 2: tank.T = 33.93146952
  Fluid.WaterSupply pump(T = 10, m = if time < 1 then 1 else -1);
  Fluid.Tank tank;
  Fluid.WaterReservoir drain(T = 50);
equation
  connect(pump.port, tank.a);
  connect(tank.b, drain.port);
end Reversal;

model Manifold "Inside and outside connectors in one set"
  //> Manifold at 1: drain.entering = 35
  model Header
    Fluid.Port inlet(redeclare package Medium = Fluid.Water), outlet(redeclare package Medium = Fluid.Water);
    Fluid.WaterSupply bleed(T = 80, m = 1);
  equation
    connect(inlet, outlet);
    connect(bleed.port, outlet);
  end Header;
  Header header;
  Fluid.WaterSupply pump(T = 20, m = 3);
  Fluid.WaterReservoir drain;
equation
  connect(pump.port, header.inlet);
  connect(header.outlet, drain.port);
end Manifold;

model Sensor "A port that never delivers takes no part in the mixture"
  //> Sensor has: drain.entering = pump.port.h/4000
  Fluid.WaterSupply pump(T = 10, m = 1), probe(T = 99, m = 0, port(m(min = 0)));
  Fluid.WaterReservoir drain;
equation
  connect(pump.port, drain.port);
  connect(probe.port, drain.port);
end Sensor;

model Network "One duct feeds two, of which one closes; the pump then stops and turns round"
  // In series, 1/k^2 adds: sqrt(20/(1 + 1/4)) with both open, -sqrt(18/2) with one.
  //> Network at 0: main.a.m = 4; right.a.m = 2
  //> Network at 3.8: main.a.m = -3; right.a.m = 0
  model Pump extends Fluid.OnePort; equation port.p = 20 - 10*time; end Pump;
  Pump source(redeclare package Medium = Fluid.Water);
  Fluid.WaterDuct main, left, right(k = max(0, 1 - time));
  Fluid.WaterReservoir drain;
equation
  connect(source.port, main.a);
  connect(main.b, left.a);
  connect(main.b, right.a);
  connect(left.b, drain.port);
  connect(right.b, drain.port);
end Network;

model NoMedium
  //> NoMedium fails: here; redeclare package Medium; drain
  Fluid.Reservoir drain;
end NoMedium;

model TwoMedia
  Fluid.Supply fan(redeclare package Medium = Fluid.Air, m = 1);
  Fluid.WaterReservoir drain;
equation
  //> TwoMedia fails: here; Air; Water
  connect(fan.port, drain.port);
end TwoMedia;

model SourcesInSeries
  //> SourcesInSeries fails: first; second; port.p
  Fluid.WaterSupply first(m = 1), second(m = -1);
equation
  connect(first.port, second.port);
end SourcesInSeries;

model Frozen
  Fluid.WaterSupply pump(T = -5, m = 1);
  //> Frozen fails: The water freezes; check the parameters and start values of drain
  Fluid.WaterReservoir drain;
equation
  connect(pump.port, drain.port);
end Frozen;

model PlugFlow "What enters at one end leaves the other when the flow has moved by one length"
  //> PlugFlow at 0.25: leaving = 7
  //> PlugFlow at 2: leaving = 1.5
  Real x(start = 0, fixed = true), back, leaving;
equation
  der(x) = 2;
  (back, leaving) = spatialDistribution(time, 0, x, true, {0, 1}, {7, 7});
end PlugFlow;

model PlugFlowBack "The flow turns at t = 0.5, and gives back at 0.8 what entered at 0.2"
  //> PlugFlowBack at 0.8: back = 0.2
  Real x(start = 0, fixed = true), back, leaving, v = if time < 0.5 then 1 else -1;
equation
  der(x) = v;
  (back, leaving) = spatialDistribution(time, 9, x, v >= 0, {0, 1}, {0, 0});
end PlugFlowBack;

model ClosedCircuit
  //> ClosedCircuit fails: pump.a.p; expansion vessel
  model Pump
    Fluid.Port a(redeclare package Medium = Fluid.Water), b(redeclare package Medium = Fluid.Water);
  equation
    a.m = 1;
    a.m + b.m = 0;
    a.h = 0;
    b.h = 0;
  end Pump;
  Pump pump;
  Fluid.WaterDuct duct;
equation
  connect(pump.b, duct.a);
  connect(duct.b, pump.a);
end ClosedCircuit;
