package Hydronic "The parts of a small hot-water circuit"
  partial package Liquid "What the parts need to know of their fluid"
    constant String name;
    constant Real rho(unit = "kg/m3");
    replaceable partial function enthalpy input Real T; output Real h; end enthalpy;
    replaceable partial function temperature input Real h; output Real T; end temperature;
  end Liquid;

  package Water
    extends Liquid(name = "water", rho = 990);
    constant Real cp(unit = "J/(kg.K)") = 4180;
    redeclare function extends enthalpy algorithm h := cp*(T - 273.15); end enthalpy;
    redeclare function extends temperature algorithm T := 273.15 + h/cp; end temperature;
  end Water;

  connector Port
    replaceable package Medium = Liquid;
    Real p(unit = "Pa", start = 2e5, nominal = 1e5);
    flow Real m(unit = "kg/s", nominal = 0.1) "Into the part";
    stream Real h(unit = "J/kg", nominal = 1e5) "Of the fluid that leaves here, if any does";
  end Port;

  partial model TwoPort
    replaceable package Medium = Liquid;
    Port a(redeclare package Medium = Medium), b(redeclare package Medium = Medium);
    Real m(unit = "kg/s") = a.m "Flow from a to b";
    Real dp(unit = "Pa") = a.p - b.p;
  equation
    a.m + b.m = 0;
  end TwoPort;

  partial model Passage "It holds no fluid, so what comes in at one port leaves at the other"
    extends TwoPort;
  equation
    b.h = inStream(a.h);
    a.h = inStream(b.h);
  end Passage;

  model Valve "A square law, which turns linear near rest"
    extends Passage;
    parameter Real Kv(unit = "m3/h", min = 0) "Flow at one bar, when open";
    parameter Real leak = 1e-3 "The share of Kv that is left when closed";
    CDL.Interfaces.RealInput y "Opening, from 0 to 1";
  protected
    Real k = (leak + (1 - leak)*y)*Kv*Medium.rho/3600/sqrt(1e5);
  equation
    m = homotopy(k*dp/(dp^2 + 1)^0.25, k*dp/100);
  end Valve;

  model Pump
    extends Passage;
    parameter Real head(unit = "Pa") "Pressure rise with no flow, at full speed";
    parameter Real mMax(unit = "kg/s") "Flow with no pressure rise, at full speed";
    CDL.Interfaces.RealInput y "Speed, from 0 to 1";
  equation
    -dp = head*(y^2 - m*sqrt(m^2 + 1e-6)/mMax^2);
  end Pump;

  model Volume "Well mixed, and heated at the rate Q"
    extends TwoPort;
    parameter Real V(unit = "m3");
    Real T(unit = "K", start = 303.15, fixed = true, stateSelect = StateSelect.prefer);
    input Real Q(unit = "W");
  protected
    Real h = Medium.enthalpy(T);
  equation
    dp = 0;
    a.h = h;
    b.h = h;
    Medium.rho*V*der(h) = a.m*actualStream(a.h) + b.m*actualStream(b.h) + Q;
  end Volume;

  model Radiator "After EN 442"
    extends Volume(Q = -heat);
    parameter Real rating(unit = "W", min = 0) "Heat output at 50 K above the room";
    CDL.Interfaces.RealInput TRoom(unit = "K");
    Real heat(unit = "W") = rating*sign(T - TRoom)*(abs(T - TRoom)/50)^1.3;
  end Radiator;

  model Boiler "It holds its set point as far as its power reaches"
    extends Volume(Q = min(max(power*(TSet - T), 0), power));
    parameter Real power(unit = "W"), TSet(unit = "K");
  end Boiler;

  model Vessel "An expansion vessel, which fixes the pressure"
    replaceable package Medium = Liquid;
    parameter Real p(unit = "Pa") = 2e5;
    Port port(redeclare package Medium = Medium);
  equation
    port.p = p;
    port.h = Medium.enthalpy(293.15);
  end Vessel;
end Hydronic;
