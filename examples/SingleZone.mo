block SingleZone "Single-zone air handler: a schedule, room loops that set the supply temperature, and an economizer"
  parameter Real THeaDay(final unit="K") = 294.15 "Heating set point when occupied";
  parameter Real THeaNight(final unit="K") = 288.15 "Heating set point when empty";
  parameter Real TCooDay(final unit="K") = 297.15 "Cooling set point when occupied";
  parameter Real TCooNight(final unit="K") = 303.15 "Cooling set point when empty";
  parameter Real yOutDamMin(final unit="1") = 0.2 "Outdoor damper position for ventilation";
  parameter Real yFanMin(final unit="1") = 0.6 "Fan speed unless the room needs more cooling";

  CDL.Interfaces.RealInput TZon(final unit="K", final quantity="ThermodynamicTemperature") "Room temperature";
  CDL.Interfaces.RealInput TSup(final unit="K", final quantity="ThermodynamicTemperature") "Supply air temperature";
  CDL.Interfaces.RealInput TOut(final unit="K", final quantity="ThermodynamicTemperature") "Outdoor air temperature";
  CDL.Interfaces.RealOutput TSupSet(final unit="K", final quantity="ThermodynamicTemperature")
    "Supply air temperature set point";
  CDL.Interfaces.RealOutput yFan(final unit="1") "Supply fan speed command";
  CDL.Interfaces.RealOutput yOutDam(final unit="1") "Outdoor air damper command";
  CDL.Interfaces.RealOutput yHea(final unit="1") "Heating valve command";
  CDL.Interfaces.RealOutput yCoo(final unit="1") "Cooling valve command";

protected
  CDL.Logical.Sources.Pulse occupied(width=0.5, period=86400, shift=25200) "Occupied from 7:00 to 19:00";
  CDL.Conversions.BooleanToReal heaSet(realTrue=THeaDay, realFalse=THeaNight) "Heating set point";
  CDL.Conversions.BooleanToReal cooSet(realTrue=TCooDay, realFalse=TCooNight) "Cooling set point";
  CDL.Reals.PID heaLoop(k=0.3, Ti=1800) "The room's call for heating";
  CDL.Reals.PID cooLoop(k=0.3, Ti=1800, reverseActing=false) "The room's call for cooling";

  CDL.Reals.MultiSum reset(nin=2, k={14, -7}) "Shift of the supply set point";
  CDL.Reals.AddParameter supSet(p=293.15) "Supply set point";
  CDL.Reals.PIDWithReset supLoop(k=0.06, Ti=100, yMin=-1, yMax=1)
    "Heats above 0, opens the damper from 0 to -0.5, and cools below that";
  CDL.Reals.Limiter heating(uMin=0, uMax=1) "Heating stage";
  CDL.Reals.MultiplyByParameter cold(k=-2) "Call for cold air, from 0 to 2";
  CDL.Reals.Limiter freeCooling(uMin=yOutDamMin, uMax=1) "Economizer stage";
  CDL.Reals.AddParameter rest(p=-1) "What the economizer leaves to the coil";
  CDL.Reals.Limiter cooling(uMin=0, uMax=1) "Cooling stage";

  CDL.Reals.Less cooler(h=1) "Outdoor air is cooler than the room";
  CDL.Reals.Sources.Constant ventilation(k=yOutDamMin) "Least outdoor air";
  CDL.Reals.Switch economizer "Free cooling only while outdoor air helps";
  CDL.Reals.Limiter speed(uMin=yFanMin, uMax=1) "Fan speed while it runs";

  CDL.Reals.Max need "The greater of the room's calls";
  CDL.Reals.Hysteresis call(uLow=0.05, uHigh=0.3) "The room needs the unit";
  CDL.Logical.Or running "The unit runs while the room is occupied or needs it";
  CDL.Conversions.BooleanToReal on "1 while the unit runs";
  CDL.Reals.Multiply fan "Fan, off with the unit";
  CDL.Reals.Multiply damper "Damper, shut with the unit";
  CDL.Reals.Multiply heater "Heating valve, shut with the unit";
  CDL.Reals.Multiply chiller "Cooling valve, shut with the unit";

equation
  connect(occupied.y, heaSet.u);
  connect(occupied.y, cooSet.u);
  connect(heaSet.y, heaLoop.u_s);
  connect(cooSet.y, cooLoop.u_s);
  connect(TZon, heaLoop.u_m);
  connect(TZon, cooLoop.u_m);

  connect(heaLoop.y, reset.u[1]);
  connect(cooLoop.y, reset.u[2]);
  connect(reset.y, supSet.u);
  connect(supSet.y, TSupSet);
  connect(supSet.y, supLoop.u_s);
  connect(TSup, supLoop.u_m);
  connect(running.y, supLoop.trigger);
  connect(supLoop.y, heating.u);
  connect(supLoop.y, cold.u);
  connect(cold.y, freeCooling.u);
  connect(cold.y, rest.u);
  connect(rest.y, cooling.u);

  connect(TOut, cooler.u1);
  connect(TZon, cooler.u2);
  connect(freeCooling.y, economizer.u1);
  connect(cooler.y, economizer.u2);
  connect(ventilation.y, economizer.u3);
  connect(cooLoop.y, speed.u);

  connect(heaLoop.y, need.u1);
  connect(cooLoop.y, need.u2);
  connect(need.y, call.u);
  connect(occupied.y, running.u1);
  connect(call.y, running.u2);
  connect(running.y, on.u);
  connect(on.y, fan.u1);
  connect(on.y, damper.u1);
  connect(on.y, heater.u1);
  connect(on.y, chiller.u1);
  connect(speed.y, fan.u2);
  connect(economizer.y, damper.u2);
  connect(heating.y, heater.u2);
  connect(cooling.y, chiller.u2);
  connect(fan.y, yFan);
  connect(damper.y, yOutDam);
  connect(heater.y, yHea);
  connect(chiller.y, yCoo);
  annotation (__cdl(generatePointlist=true, controlledDevice="Air handler"));
end SingleZone;
