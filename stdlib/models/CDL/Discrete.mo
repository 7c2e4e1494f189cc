within CDL;
package Discrete "Blocks that take samples"
  block Sampler "The latest sample"
    extends Internal.Sampled;
  equation
    when {initial(), tick} then
      y = u;
    end when;
  end Sampler;

  block ZeroOrderHold "The latest sample, one event iteration late so that it breaks a loop"
    extends Internal.Sampled;
  protected
    discrete Real latest(start = 0, fixed = true);
  equation
    when {initial(), tick} then
      latest = u;
    end when;
    y = pre(latest);
  end ZeroOrderHold;

  block UnitDelay "The sample before the latest"
    extends Internal.Sampled;
    parameter Real y_start = 0 "Output until there is a sample to give";
  protected
    discrete Real latest;
  initial equation
    pre(y) = y_start;
    pre(latest) = y_start;
  equation
    when tick then
      y = pre(latest);
      latest = u;
    end when;
  end UnitDelay;

  block FirstOrderHold "Straight lines from sample to sample, one period late"
    extends Internal.Sampled;
  protected
    discrete Real latest, earlier;
    discrete Real slope(start = 0, fixed = true);
    discrete Internal.Time since;
  initial equation
    pre(latest) = u;
    pre(earlier) = u;
    pre(since) = time;
  equation
    when tick then
      earlier = pre(latest);
      latest = u;
      slope = if time < anchor + samplePeriod/2 then 0 else (latest - earlier)/samplePeriod;
      since = time;
    end when;
    y = earlier + pre(slope)*(time - since);
  end FirstOrderHold;

  block TriggeredSampler "The input as it was when the trigger last rose"
    parameter Real y_start = 0 "Output until there is a sample to give";
    Interfaces.RealInput u "Input";
    Interfaces.BooleanInput trigger "Takes a sample when it rises";
    Interfaces.RealOutput y "Result";
  initial equation
    pre(y) = y_start;
  equation
    when trigger then
      y = u;
    end when;
  end TriggeredSampler;

  block TriggeredMax "The input at the start, or the largest magnitude sampled since"
    Interfaces.RealInput u "Input";
    Interfaces.BooleanInput trigger "Takes a sample when it rises";
    Interfaces.RealOutput y "Result";
  initial equation
    pre(y) = u;
  equation
    when trigger then
      y = max(abs(u), pre(y));
    end when;
  end TriggeredMax;

  block TriggeredMovingMean "Mean of the last n samples, of which the first is taken at the start"
    parameter Integer n(min = 1) "Number of samples";
    Interfaces.RealInput u "Input";
    Interfaces.BooleanInput trigger "Takes a sample when it rises";
    Interfaces.RealOutput y "Result";
  protected
    discrete Real window[n](each start = 0, each fixed = true) "Newest first";
    Integer count(start = 0, fixed = true);
  equation
    when {initial(), trigger} then
      window = cat(1, {u}, pre(window[1:n - 1]));
      count = min(n, pre(count) + 1);
      y = sum(window)/count;
    end when;
  end TriggeredMovingMean;

  block DayType "The kind of day today and on the days to come (2021 edition)"
    parameter Integer nout = 2 "Number of days to give";
    parameter Types.Day days[:] = cat(1, fill(Types.Day.WorkingDay, 5), fill(Types.Day.NonWorkingDay, 2))
      "The cycle of days";
    parameter Integer iStart(min = 1, max = size(days, 1)) = 1 "Where in the cycle the run starts";
    Interfaces.DayTypeOutput y[nout] "Today first";
  protected
    parameter Real firstDay(fixed = false);
    Integer elapsed = integer(floor(time/86400) - firstDay);
  initial equation
    firstDay = floor(time/86400);
  equation
    y = {days[1 + mod(iStart - 1 + elapsed + ahead, size(days, 1))] for ahead in 0:nout - 1};
  end DayType;
end Discrete;
