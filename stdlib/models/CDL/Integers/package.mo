within CDL;
package Integers "Blocks for whole numbers"
  block Abs "Magnitude"
    extends Internal.OneInteger;
  equation
    y = abs(u);
  end Abs;

  block Add "Sum"
    extends Internal.TwoIntegers;
  equation
    y = u1 + u2;
  end Add;

  block AddParameter "Input plus a parameter"
    parameter Integer p "What is added";
    extends Internal.OneInteger;
  equation
    y = u + p;
  end AddParameter;

  block Subtract "Difference"
    extends Internal.TwoIntegers;
  equation
    y = u1 - u2;
  end Subtract;

  block Multiply "Product"
    extends Internal.TwoIntegers;
  equation
    y = u1*u2;
  end Multiply;

  block Max "The larger input"
    extends Internal.TwoIntegers;
  equation
    y = max(u1, u2);
  end Max;

  block Min "The smaller input"
    extends Internal.TwoIntegers;
  equation
    y = min(u1, u2);
  end Min;

  block MultiSum "Weighted sum"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    parameter Integer k[nin] = fill(1, nin) "Weights";
    Interfaces.IntegerInput u[nin] "Inputs";
    Interfaces.IntegerOutput y "Result";
  equation
    y = sum(k .* u);
  end MultiSum;

  block Switch "One of two inputs"
    Interfaces.IntegerInput u1 "Passed on while u2 is true";
    Interfaces.BooleanInput u2 "Selector";
    Interfaces.IntegerInput u3 "Passed on while u2 is false";
    Interfaces.IntegerOutput y "Result";
  equation
    y = if u2 then u1 else u3;
  end Switch;

  block Equal "Whether u1 = u2"
    extends Internal.IntegerComparison;
  equation
    y = u1 == u2;
  end Equal;

  block Greater "Whether u1 > u2"
    extends Internal.IntegerComparison;
  equation
    y = u1 > u2;
  end Greater;

  block GreaterEqual "Whether u1 >= u2"
    extends Internal.IntegerComparison;
  equation
    y = u1 >= u2;
  end GreaterEqual;

  block Less "Whether u1 < u2"
    extends Internal.IntegerComparison;
  equation
    y = u1 < u2;
  end Less;

  block LessEqual "Whether u1 <= u2"
    extends Internal.IntegerComparison;
  equation
    y = u1 <= u2;
  end LessEqual;

  block GreaterThreshold "Whether u > t"
    extends Internal.IntegerThreshold;
  equation
    y = u > t;
  end GreaterThreshold;

  block GreaterEqualThreshold "Whether u >= t"
    extends Internal.IntegerThreshold;
  equation
    y = u >= t;
  end GreaterEqualThreshold;

  block LessThreshold "Whether u < t"
    extends Internal.IntegerThreshold;
  equation
    y = u < t;
  end LessThreshold;

  block LessEqualThreshold "Whether u <= t"
    extends Internal.IntegerThreshold;
  equation
    y = u <= t;
  end LessEqualThreshold;

  block Change "True at the instant at which the input changes"
    parameter Integer pre_u_start = 0 "The input before the start";
    Interfaces.IntegerInput u "Input";
    Interfaces.BooleanOutput y "It changes";
    Interfaces.BooleanOutput up "It rises";
    Interfaces.BooleanOutput down "It falls";
  initial equation
    pre(u) = pre_u_start;
  equation
    up = pre(u) < u;
    down = pre(u) > u;
    y = up or down;
  end Change;

  block OnCounter "Counts how often a signal has risen"
    parameter Integer y_start = 0 "Count at the start and after a reset";
    Interfaces.BooleanInput trigger "Adds one when it rises";
    Interfaces.BooleanInput reset "Restarts the count, and stops it while true";
    Interfaces.IntegerOutput y "Count";
  initial equation
    pre(y) = y_start;
  equation
    when {reset, trigger} then
      y = if reset then y_start else 1 + pre(y);
    end when;
  end OnCounter;

  package Sources "Whole numbers that depend on time alone"
    block Constant "A fixed value"
      parameter Integer k "The value";
      Interfaces.IntegerOutput y "The value";
    equation
      y = k;
    end Constant;

    block Pulse "Pulses on top of an offset"
      parameter Integer amplitude = 1 "Height of a pulse";
      extends Internal.PulseTrain;
      parameter Integer offset = 0 "Output between pulses";
      Interfaces.IntegerOutput y "Signal";
    equation
      y = if on then offset + amplitude else offset;
    end Pulse;

    block TimeTable "A repeating schedule of whole numbers"
      extends Internal.Schedule;
      Interfaces.IntegerOutput y[nout] "The present row";
    initial equation
      assert(max(abs(table[:, 2:end] - floor(table[:, 2:end]))) == 0,
        "the table of " + getInstanceName() + " may hold only whole numbers after its first column");
    equation
      y = integer(table[row, 2:end]);
    end TimeTable;
  end Sources;

  block Product = Multiply "Its name in the 2021 edition";
end Integers;
