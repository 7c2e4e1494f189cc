within CDL;
package Internal "What the blocks have in common. No part of the standard, and not for use in sequences"
  type Time = Real(final quantity = "Time", final unit = "s");
  connector TimeOutput = output Real(final quantity = "Time", final unit = "s");
  connector AngleInput = input Real(final unit = "rad", displayUnit = "deg");
  connector AngleOutput = output Real(final unit = "rad", displayUnit = "deg");

  partial block OneReal "One Real in, one out"
    Interfaces.RealInput u "Input";
    Interfaces.RealOutput y "Result";
  end OneReal;

  partial block TwoReals "Two Reals in, one out"
    Interfaces.RealInput u1 "First operand";
    Interfaces.RealInput u2 "Second operand";
    Interfaces.RealOutput y "Result";
  end TwoReals;

  partial block OneInteger "One Integer in, one out"
    Interfaces.IntegerInput u "Input";
    Interfaces.IntegerOutput y "Result";
  end OneInteger;

  partial block TwoIntegers "Two Integers in, one out"
    Interfaces.IntegerInput u1 "First operand";
    Interfaces.IntegerInput u2 "Second operand";
    Interfaces.IntegerOutput y "Result";
  end TwoIntegers;

  partial block OneBoolean "One Boolean in, one out"
    Interfaces.BooleanInput u "Input";
    Interfaces.BooleanOutput y "Result";
  end OneBoolean;

  partial block TwoBooleans "Two Booleans in, one out"
    Interfaces.BooleanInput u1 "First operand";
    Interfaces.BooleanInput u2 "Second operand";
    Interfaces.BooleanOutput y "Result";
  end TwoBooleans;

  partial block IntegerComparison "Compares two Integers"
    Interfaces.IntegerInput u1 "Left side";
    Interfaces.IntegerInput u2 "Right side";
    Interfaces.BooleanOutput y "Whether the relation holds";
  end IntegerComparison;

  partial block IntegerThreshold "Compares an Integer with a parameter"
    parameter Integer t = 0 "Threshold";
    Interfaces.IntegerInput u "Input";
    Interfaces.BooleanOutput y "Whether the relation holds";
  end IntegerThreshold;

  partial block StickyRelation "A relation that, once it holds, is given some slack"
    parameter Real h(final min = 0) = 0 "Hysteresis";
    parameter Boolean pre_y_start = false "Whether the relation held before the start";
    Interfaces.BooleanOutput y "Whether the relation holds";
  initial equation
    pre(y) = pre_y_start;
  end StickyRelation;

  partial block RealComparison "Compares two Reals"
    Interfaces.RealInput u1 "Left side";
    Interfaces.RealInput u2 "Right side";
    extends StickyRelation;
  end RealComparison;

  partial block RealThreshold "Compares a Real with a parameter"
    parameter Real t = 0 "Threshold";
    Interfaces.RealInput u "Input";
    extends StickyRelation;
  end RealThreshold;

  partial block Recalling "Looks at a Boolean as it was one event iteration ago"
    parameter Boolean pre_u_start = false "The input before the start";
    extends OneBoolean;
  initial equation
    pre(u) = pre_u_start;
  end Recalling;

  partial block Sampled "Acts at every multiple of a period"
    parameter Time samplePeriod(min = 1e-3) "Time between samples";
    extends OneReal;
  protected
    parameter Time anchor(fixed = false) "The last multiple of the period at or before the start";
    Boolean tick = sample(anchor, samplePeriod);
  initial equation
    anchor = samplePeriod*floor(time/samplePeriod);
  end Sampled;

  partial block PulseTrain "On for a share of every period"
    parameter Real width(final min = Constants.small, final max = 1, final unit = "1") = 0.5
      "Share of the period for which the pulse is on";
    parameter Time period(final min = Constants.small) "Time from one pulse to the next";
    parameter Time shift = 0 "A time at which a pulse begins";
  protected
    Boolean on = width >= 1 or mod(time - shift, period) < width*period;
  end PulseTrain;

  partial block Schedule "Steps through the rows of a table, over and over"
    parameter Real table[:, :] "Times from 0 upwards in the first column, then a column for each output";
    parameter Real timeScale(final unit = "1") = 1 "Seconds in a unit of the first column";
    parameter Time period(min = 1e-6) "Time after which the table repeats";
  protected
    final parameter Integer nout = size(table, 2) - 1;
    final parameter Time starts[:] = timeScale*table[:, 1];
    discrete Time origin "When this pass through the table began";
    discrete Time next(start = 0, fixed = true) "When the row ends";
    Integer row;
  initial equation
    assert(starts[1] == 0, "the first time in the table of " + getInstanceName() + " must be 0");
  equation
    when {initial(), time >= pre(next)} then
      origin = period*floor(justAfter(time, period)/period);
      row = max(1, countUpTo(starts, justAfter(time, period) - origin));
      next = origin + (if row < size(starts, 1) then min(period, starts[min(row + 1, end)]) else period);
    end when;
  end Schedule;

  partial block Controller "k (e + integral of e/Ti + Td de/dt), limited, with back-calculation against windup"
    parameter Types.SimpleController controllerType = Types.SimpleController.PI "Which terms act";
    parameter Real k(min = 100*Constants.eps) = 1 "Gain";
    parameter Time Ti(min = 100*Constants.eps) = 0.5 "Integral time";
    parameter Time Td(min = 100*Constants.eps) = 0.1 "Derivative time";
    parameter Real r(min = 100*Constants.eps) = 1 "Typical size of the error, by which it is divided";
    parameter Real yMax = 1 "Largest output";
    parameter Real yMin = 0 "Smallest output";
    parameter Real Ni(min = 100*Constants.eps) = 0.9 "Windup decays with the time constant Ni*Ti";
    parameter Real Nd(min = 100*Constants.eps) = 10 "The derivative is filtered with the time constant Td/Nd";
    parameter Real xi_start = 0 "Integral term at the start";
    parameter Real yd_start = 0 "Derivative term at the start";
    parameter Boolean reverseActing = true "The output rises as the measurement falls, as for heating";
    Interfaces.RealInput u_s "Set point";
    Interfaces.RealInput u_m "Measurement";
    Interfaces.RealOutput y "Command";
    Reals.Subtract controlError(u1 = u_s, u2 = u_m) "Set point less measurement";
    Reals.MultiplyByParameter P(final k = k, u = (if reverseActing then 1 else -1)*controlError.y/r)
      "Proportional term";
    Reals.IntegratorWithReset I(final k = k/Ti, final y_start = xi_start, u = P.u - (lim.u - y)/(k*Ni),
      y(nominal = max(abs(yMin), abs(yMax)))) if integrates "Integral term";
    Reals.Derivative D(k = k*Td, T = Td/Nd, final y_start = yd_start, u = P.u) if differentiates "Derivative term";
    Reals.Limiter lim(final uMin = yMin, final uMax = yMax, u = P.y + derivative + integral) "Limits of the output";
  protected
    final parameter Boolean integrates =
      controllerType == Types.SimpleController.PI or controllerType == Types.SimpleController.PID;
    final parameter Boolean differentiates =
      controllerType == Types.SimpleController.PD or controllerType == Types.SimpleController.PID;
    Interfaces.RealOutput integral, derivative;
  equation
    y = lim.y;
    connect(I.y, integral);
    connect(D.y, derivative);
    if not integrates then
      integral = 0;
    end if;
    if not differentiates then
      derivative = 0;
    end if;
  end Controller;

  function justAfter "A time late enough that rounding cannot put it before an instant that it has reached"
    input Real t;
    input Real span "The scale of the times that t is compared with";
    output Real later = t + 1e-13*(abs(t) + span);
  end justAfter;

  function countUpTo "How many of the values are at most the limit"
    input Real values[:];
    input Real limit;
    output Integer count = sum(if value <= limit then 1 else 0 for value in values);
  end countUpTo;

  function positions "The indices of the true elements"
    input Boolean mask[:];
    input Integer count;
    output Integer indices[count] = fill(1, count);
  protected
    Integer found = 0;
  algorithm
    for i in 1:size(mask, 1) loop
      if mask[i] then
        found := found + 1;
        indices[min(found, count)] := i;
      end if;
    end for;
    assert(found == count, "msk has " + String(found) + " true elements, but nout is " + String(count));
  end positions;
end Internal;
