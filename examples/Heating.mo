model Heating "A boiler, a pump and a radiator with a bypass heat a room through two winter days, under CDL control"
  // Size the radiator:   cutset design examples/Heating.mo --known valve.y=0.5 --unknown radiator.rating
  package Water = Hydronic.Water;

  Hydronic.Boiler boiler(redeclare package Medium = Water, V = 0.02, power = 6000, TSet = 338.15);
  Hydronic.Pump pump(redeclare package Medium = Water, head = 3e4, mMax = 0.3);
  Hydronic.Valve valve(redeclare package Medium = Water, Kv = 0.4);
  Hydronic.Valve bypass(redeclare package Medium = Water, Kv = 0.1, y = 1);
  Hydronic.Radiator radiator(redeclare package Medium = Water, V = 0.03, rating = 7000, TRoom = TRoom);
  Hydronic.Vessel vessel(redeclare package Medium = Water);

  CDL.Reals.Sources.Pulse setPoint(offset = 290.15, amplitude = 4, period = 86400, width = 16/24, shift = 6*3600);
  CDL.Reals.PID thermostat(controllerType = CDL.Types.SimpleController.PI, k = 0.5, Ti = 1800, u_m = TRoom);
  CDL.Reals.Hysteresis demand(uLow = 0.01, uHigh = 0.05, pre_y_start = true);
  CDL.Conversions.BooleanToReal speed;

  parameter Real C(unit = "J/K") = 2e6 "Of the room", UA(unit = "W/K") = 120 "Of its envelope";
  output Real TOut(unit = "K") = 272.15 - 4*cos(2*3.141592653589793*(time - 4*3600)/86400);
  output Real TRoom(unit = "K", start = 290.15, fixed = true);
  output Real TReturn(unit = "K") = Water.temperature(inStream(boiler.a.h)) "The mix of radiator and bypass";
equation
  connect(boiler.b, pump.a);
  connect(pump.b, valve.a);
  connect(pump.b, bypass.a);
  connect(valve.b, radiator.a);
  connect(radiator.b, boiler.a);
  connect(bypass.b, boiler.a);
  connect(vessel.port, boiler.a);

  connect(setPoint.y, thermostat.u_s);
  connect(thermostat.y, valve.y);
  connect(thermostat.y, demand.u);
  connect(demand.y, speed.u);
  connect(speed.y, pump.y);

  C*der(TRoom) = radiator.heat + UA*(TOut - TRoom);
  annotation(experiment(StopTime = 172800, Interval = 300));
end Heating;
