block Thermostat "On/off heating thermostat"
  parameter Real band(final unit="K") = 1 "Difference between switching on and switching off";
  CDL.Interfaces.RealInput TZon(final unit="K") "Room temperature";
  CDL.Interfaces.RealInput TSet(final unit="K") "Set point";
  CDL.Interfaces.BooleanOutput yHea "True while heat is called for";
protected
  CDL.Reals.Subtract shortfall "How far the room is below the set point";
  CDL.Reals.Hysteresis call(uLow=-band/2, uHigh=band/2) "Switch";
equation
  connect(TSet, shortfall.u1);
  connect(TZon, shortfall.u2);
  connect(shortfall.y, call.u);
  connect(call.y, yHea);
end Thermostat;
