within CDL;
package Edition2021 "The old meanings of names that have a new one. They stand in for the blocks of an old library"
  package Discrete
    block UnitDelay "The input as it was just before the latest sample"
      extends Internal.Sampled;
      parameter Real y_start = 0 "Output until the first sample";
    initial equation
      pre(y) = y_start;
    equation
      when tick then
        y = pre(u);
      end when;
    end UnitDelay;
  end Discrete;

  package Integers
    block Add "Weighted sum"
      parameter Integer k1 = 1 "Weight of u1";
      parameter Integer k2 = 1 "Weight of u2";
      extends Internal.TwoIntegers;
    equation
      y = k1*u1 + k2*u2;
    end Add;

    block Change "True at the instant at which the input changes, which it does not at the start"
      parameter Boolean y_start = false "The output before the start";
      Interfaces.IntegerInput u "Input";
      Interfaces.BooleanOutput y "It changes";
      Interfaces.BooleanOutput up "It rises";
      Interfaces.BooleanOutput down "It falls";
    initial equation
      pre(u) = u;
    equation
      up = pre(u) < u;
      down = pre(u) > u;
      y = up or down;
    end Change;
  end Integers;

  package Logical
    block Switch = Reals.Switch;

    block MultiAnd "All of the inputs; false if there are none"
      parameter Integer nu(min = 0) = 0 "Number of inputs";
      Interfaces.BooleanInput u[nu] "Inputs";
      Interfaces.BooleanOutput y "Result";
    equation
      y = nu > 0 and min(u);
    end MultiAnd;

    block MultiOr "Any of the inputs"
      parameter Integer nu(min = 0) = 0 "Number of inputs";
      Interfaces.BooleanInput u[nu] "Inputs";
      Interfaces.BooleanOutput y "Result";
    equation
      y = nu > 0 and max(u);
    end MultiOr;
  end Logical;

  package Routing
    block RealExtractor "The input that an index picks"
      parameter Boolean allowOutOfRange = false "Give outOfRangeValue, not 0, for an index beyond the ends";
      parameter Integer nin = 1 "Number of inputs";
      parameter Real outOfRangeValue = 1e10 "Output for such an index";
      Interfaces.IntegerInput index "Which input";
      Interfaces.RealInput u[nin] "Inputs";
      Interfaces.RealOutput y "That input";
    equation
      y = if 1 <= index and index <= nin then u[max(1, min(index, nin))]
        elseif allowOutOfRange then outOfRangeValue else 0;
    end RealExtractor;
  end Routing;
end Edition2021;
