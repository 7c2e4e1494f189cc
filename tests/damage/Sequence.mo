block Sequence "Switches a fan"
  type Mode = enumeration(off "Stopped", on);
  parameter Integer n(min = 1) = 2 "Zones";
  parameter Real limit(unit = "K", displayUnit = "degC") = 290 + n "Limit" annotation(Dialog(group = "Zones"));
  parameter Boolean hasAlarm = true;
  CDL.Interfaces.RealInput u(start = 1) if not hasAlarm "Offset" annotation(__cdl(default = 0, trend(interval = 60)));
  CDL.Interfaces.BooleanOutput y "Command"
    annotation(__cdl(connection(hardwired = true), haystack = "{\"cmd\": \"m:\"}"),
      Placement(transformation(extent = {{100, -20}, {140, 20}}, rotation = 90)));
  CDL.Reals.Sources.Constant zone[n](k = {limit*i for i in 1:n})
    annotation(Placement(transformation(origin = {-50, 0}, extent = {{-10, -10}, {10, 10}})));
  CDL.Reals.MultiSum total(final nin = n, k = fill(1/n, n));
protected
  CDL.Reals.GreaterThreshold hot(t = limit, h = 0.5);
equation
  connect(zone.y, total.u) annotation(Line(points = {{-40, 0}, {0, 0}}, color = {0, 0, 127}));
  connect(total.y, hot.u);
  connect(hot.y, y);
  annotation(__cdl(generatePointlist = true, controlledDevice = "Fan"),
    Icon(coordinateSystem(extent = {{-100, -100}, {100, 100}}), graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}), Text(extent = {{-90, 0}, {90, 40}}, textString = "%name %limit")}),
    Documentation(info = "<html><p>Runs above <code>limit</code>.</p></html>"));
end Sequence;
