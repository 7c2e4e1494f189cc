within CDL.Reals;
package Sources "Analog signals that depend on time alone"
  block Constant "A fixed value"
    parameter Real k "The value";
    Interfaces.RealOutput y "The value";
  equation
    y = k;
  end Constant;

  block CivilTime "The time of the run"
    Interfaces.RealOutput y(final unit = "s") "Time";
  equation
    y = time;
  end CivilTime;

  block Pulse "Pulses on top of an offset"
    parameter Real amplitude = 1 "Height of a pulse";
    extends Internal.PulseTrain;
    parameter Real offset = 0 "Output between pulses";
    Interfaces.RealOutput y "Signal";
  equation
    y = if on then offset + amplitude else offset;
  end Pulse;

  block Ramp "A steady climb from one level to another"
    parameter Real height = 1 "How far it climbs";
    parameter Internal.Time duration(min = Constants.small) "How long it climbs";
    parameter Real offset = 0 "Output before the climb";
    parameter Internal.Time startTime = 0 "When it begins";
    Interfaces.RealOutput y "Signal";
  equation
    y = if time < startTime then offset
      elseif time < startTime + duration then offset + height*(time - startTime)/duration
      else offset + height;
  end Ramp;

  block Sin "A sine wave"
    parameter Real amplitude = 1 "Half the swing";
    parameter Real freqHz(final quantity = "Frequency", final unit = "Hz", start = 1) "Frequency";
    parameter Real phase(final quantity = "Angle", final unit = "rad", displayUnit = "deg") = 0 "Angle at startTime";
    parameter Real offset = 0 "Mean, and the output before startTime";
    parameter Internal.Time startTime = 0 "When it begins";
    Interfaces.RealOutput y "Signal";
  equation
    y = if time < startTime then offset else offset + amplitude*sin(2*Constants.pi*freqHz*(time - startTime) + phase);
  end Sin;
end Sources;
