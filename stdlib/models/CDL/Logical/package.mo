within CDL;
package Logical "Blocks for digital signals"
  block Not "Negation"
    extends Internal.OneBoolean;
  equation
    y = not u;
  end Not;

  block And "Both"
    extends Internal.TwoBooleans;
  equation
    y = u1 and u2;
  end And;

  block Or "At least one"
    extends Internal.TwoBooleans;
  equation
    y = u1 or u2;
  end Or;

  block Xor "Exactly one"
    extends Internal.TwoBooleans;
  equation
    y = u1 <> u2;
  end Xor;

  block Nand "Not both"
    extends Internal.TwoBooleans;
  equation
    y = not u1 or not u2;
  end Nand;

  block Nor "Neither"
    extends Internal.TwoBooleans;
  equation
    y = not u1 and not u2;
  end Nor;

  block MultiAnd "All of the inputs; false if there are none"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y "Result";
  equation
    y = nin > 0 and min(u);
  end MultiAnd;

  block MultiOr "Any of the inputs"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y "Result";
  equation
    y = nin > 0 and max(u);
  end MultiOr;

  block Switch "One of two inputs"
    Interfaces.BooleanInput u1 "Passed on while u2 is true";
    Interfaces.BooleanInput u2 "Selector";
    Interfaces.BooleanInput u3 "Passed on while u2 is false";
    Interfaces.BooleanOutput y "Result";
  equation
    y = if u2 then u1 else u3;
  end Switch;

  block Pre "The input one event iteration ago, which breaks a loop and takes no time"
    extends Internal.Recalling;
  equation
    y = pre(u);
  end Pre;

  block Edge "True at the instant at which the input rises"
    extends Internal.Recalling;
  equation
    y = u and not pre(u);
  end Edge;

  block FallingEdge "True at the instant at which the input falls"
    extends Internal.Recalling;
  equation
    y = pre(u) and not u;
  end FallingEdge;

  block Change "True at the instant at which the input changes"
    extends Internal.Recalling;
  equation
    y = u <> pre(u);
  end Change;

  block Latch "Remembers that the input has risen, until it is cleared"
    Interfaces.BooleanInput u "Sets the output when it rises";
    Interfaces.BooleanInput clr "Keeps the output false";
    Interfaces.BooleanOutput y(start = false, fixed = true) "Result";
  equation
    when {initial(), u, clr} then
      y = u and not clr;
    end when;
  end Latch;

  block Toggle "Changes over whenever the input rises, until it is cleared"
    Interfaces.BooleanInput u "Flips the output when it rises";
    Interfaces.BooleanInput clr "Keeps the output false";
    Interfaces.BooleanOutput y(start = false, fixed = true) "Result";
  equation
    when {initial(), u, clr} then
      y = u and not clr and not pre(y);
    end when;
  end Toggle;

  block TrueDelay "True once the input has been true for some time"
    parameter Internal.Time delayTime "How long the input must be true";
    parameter Boolean delayOnInit = false "Also delay an input that is true at the start";
    extends Internal.OneBoolean;
  protected
    discrete Internal.Time due;
  equation
    when {initial(), u} then
      due = time + (if initial() and not (u and delayOnInit) then 0 else delayTime);
    end when;
    y = u and time >= due;
  end TrueDelay;

  block TrueFalseHold "Follows the input, but keeps each value for a least time"
    parameter Internal.Time trueHoldDuration "Least time that the output is true";
    parameter Internal.Time falseHoldDuration = trueHoldDuration "Least time that it is false";
    extends Internal.OneBoolean(y(start = false, fixed = true));
  protected
    discrete Internal.Time heldUntil(start = 0, fixed = true);
  equation
    y = if initial() or time >= pre(heldUntil) then u else pre(y);
    when {initial(), y, not y} then
      heldUntil = time + (if y then trueHoldDuration else falseHoldDuration);
    end when;
  end TrueFalseHold;

  block Timer "How long the input has been true"
    parameter Internal.Time t = 0 "Threshold";
    Interfaces.BooleanInput u "Runs the timer; false resets it";
    Internal.TimeOutput y "Time since the input rose";
    Interfaces.BooleanOutput passed "The timer has reached t; with t = 0, also before it first runs";
  protected
    discrete Internal.Time since;
    Boolean hasRun(start = false, fixed = true);
  equation
    when {initial(), u} then
      since = time;
      hasRun = u;
    end when;
    y = if u then time - since else 0;
    passed = if u then time >= since + t else t <= 0 and not hasRun;
  end Timer;

  block TimerAccumulating "For how long the input has been true in all"
    parameter Internal.Time t = 0 "Threshold";
    Interfaces.BooleanInput u "Runs the timer";
    Interfaces.BooleanInput reset "Sets the timer to 0 when it rises";
    Internal.TimeOutput y "Total since the last reset";
    Interfaces.BooleanOutput passed(start = false, fixed = true) "The total has reached t";
  protected
    discrete Internal.Time since "The last change of u, or the last reset";
    discrete Internal.Time banked(start = 0, fixed = true) "The total until then";
  initial equation
    pre(reset) = false;
    pre(since) = time;
  equation
    when {initial(), reset, u, not u} then
      since = time;
      banked = if initial() or edge(reset) then 0 elseif u then pre(banked) else pre(banked) + (time - pre(since));
    end when;
    y = if u then banked + (time - since) else banked;
    passed = t <= 0 or u and time >= since + t - banked or pre(passed) and not edge(reset);
  end TimerAccumulating;

  package Sources "Digital signals that depend on time alone"
    block Constant "A fixed value"
      parameter Boolean k "The value";
      Interfaces.BooleanOutput y "The value";
    equation
      y = k;
    end Constant;

    block Pulse "True for a share of every period"
      extends Internal.PulseTrain;
      Interfaces.BooleanOutput y "Signal";
    equation
      y = on;
    end Pulse;

    block SampleTrigger "True for an instant in every period"
      parameter Internal.Time period(final min = Constants.small) "Time between the instants";
      parameter Internal.Time shift = 0 "One of the instants";
      Interfaces.BooleanOutput y "Signal";
    protected
      parameter Internal.Time anchor(fixed = false) "The last instant at or before the start";
    initial equation
      anchor = shift + period*floor((time - shift)/period);
    equation
      y = sample(anchor, period);
    end SampleTrigger;

    block TimeTable "A repeating schedule of 0 and 1"
      extends Internal.Schedule;
      Interfaces.BooleanOutput y[nout] "The present row";
    initial equation
      assert(max(abs(table[:, 2:end] .* (table[:, 2:end] .- 1))) == 0,
        "the table of " + getInstanceName() + " may hold only 0 and 1 after its first column");
    equation
      y = {table[row, 1 + i] > 0 for i in 1:nout};
    end TimeTable;
  end Sources;

  block And3 "All three (2021 edition)"
    extends Internal.TwoBooleans;
    Interfaces.BooleanInput u3 "Third operand";
  equation
    y = u1 and u2 and u3;
  end And3;

  block Or3 "At least one of three (2021 edition)"
    extends Internal.TwoBooleans;
    Interfaces.BooleanInput u3 "Third operand";
  equation
    y = u1 or u2 or u3;
  end Or3;

  block LogicalSwitch = Switch "Its name in the 2021 edition";
  block IntegerSwitch = Integers.Switch "Its name in the 2021 edition";
  block Hysteresis = Reals.Hysteresis "Its name in the examples of the 2021 edition";
end Logical;
