within CDL;
package Routing "Blocks that pick and copy signals"
  block RealExtractSignal "The inputs that a parameter lists"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of outputs";
    parameter Integer extract[nout] = 1:nout "Which input each output is";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y[nout] "Outputs";
  equation
    y = u[extract];
  end RealExtractSignal;

  block RealExtractor "The input that an index picks"
    parameter Integer nin = 1 "Number of inputs";
    Interfaces.IntegerInput index "Which input; beyond the ends, the nearest";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y "That input";
  equation
    y = u[max(1, min(index, nin))];
    assert(1 <= index and index <= nin, "the index of " + getInstanceName() + " is out of range",
      AssertionLevel.warning);
  end RealExtractor;

  block RealScalarReplicator "Copies of a signal"
    parameter Integer nout = 1 "Number of outputs";
    Interfaces.RealInput u "Input";
    Interfaces.RealOutput y[nout] "Copies";
  equation
    y = fill(u, nout);
  end RealScalarReplicator;

  block RealVectorReplicator "Copies of a vector"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of copies";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y[nout, nin] "A copy in each row";
  equation
    y = fill(u, nout);
  end RealVectorReplicator;

  block RealVectorFilter "The inputs that a mask lets through"
    parameter Integer nin "Number of inputs";
    parameter Integer nout "Number of true elements of the mask";
    parameter Boolean msk[nin] = fill(true, nin) "Mask";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y[nout] "Outputs";
  equation
    y = u[Internal.positions(msk, nout)];
  end RealVectorFilter;

  block IntegerExtractSignal "The inputs that a parameter lists"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of outputs";
    parameter Integer extract[nout] = 1:nout "Which input each output is";
    Interfaces.IntegerInput u[nin] "Inputs";
    Interfaces.IntegerOutput y[nout] "Outputs";
  equation
    y = u[extract];
  end IntegerExtractSignal;

  block IntegerExtractor "The input that an index picks"
    parameter Integer nin = 1 "Number of inputs";
    Interfaces.IntegerInput index "Which input; beyond the ends, the nearest";
    Interfaces.IntegerInput u[nin] "Inputs";
    Interfaces.IntegerOutput y "That input";
  equation
    y = u[max(1, min(index, nin))];
    assert(1 <= index and index <= nin, "the index of " + getInstanceName() + " is out of range",
      AssertionLevel.warning);
  end IntegerExtractor;

  block IntegerScalarReplicator "Copies of a signal"
    parameter Integer nout = 1 "Number of outputs";
    Interfaces.IntegerInput u "Input";
    Interfaces.IntegerOutput y[nout] "Copies";
  equation
    y = fill(u, nout);
  end IntegerScalarReplicator;

  block IntegerVectorReplicator "Copies of a vector"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of copies";
    Interfaces.IntegerInput u[nin] "Inputs";
    Interfaces.IntegerOutput y[nout, nin] "A copy in each row";
  equation
    y = fill(u, nout);
  end IntegerVectorReplicator;

  block IntegerVectorFilter "The inputs that a mask lets through"
    parameter Integer nin "Number of inputs";
    parameter Integer nout "Number of true elements of the mask";
    parameter Boolean msk[nin] = fill(true, nin) "Mask";
    Interfaces.IntegerInput u[nin] "Inputs";
    Interfaces.IntegerOutput y[nout] "Outputs";
  equation
    y = u[Internal.positions(msk, nout)];
  end IntegerVectorFilter;

  block BooleanExtractSignal "The inputs that a parameter lists"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of outputs";
    parameter Integer extract[nout] = 1:nout "Which input each output is";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y[nout] "Outputs";
  equation
    y = u[extract];
  end BooleanExtractSignal;

  block BooleanExtractor "The input that an index picks"
    parameter Integer nin = 1 "Number of inputs";
    Interfaces.IntegerInput index "Which input; beyond the ends, the nearest";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y "That input";
  equation
    y = u[max(1, min(index, nin))];
    assert(1 <= index and index <= nin, "the index of " + getInstanceName() + " is out of range",
      AssertionLevel.warning);
  end BooleanExtractor;

  block BooleanScalarReplicator "Copies of a signal"
    parameter Integer nout = 1 "Number of outputs";
    Interfaces.BooleanInput u "Input";
    Interfaces.BooleanOutput y[nout] "Copies";
  equation
    y = fill(u, nout);
  end BooleanScalarReplicator;

  block BooleanVectorReplicator "Copies of a vector"
    parameter Integer nin = 1 "Number of inputs";
    parameter Integer nout = 1 "Number of copies";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y[nout, nin] "A copy in each row";
  equation
    y = fill(u, nout);
  end BooleanVectorReplicator;

  block BooleanVectorFilter "The inputs that a mask lets through"
    parameter Integer nin "Number of inputs";
    parameter Integer nout "Number of true elements of the mask";
    parameter Boolean msk[nin] = fill(true, nin) "Mask";
    Interfaces.BooleanInput u[nin] "Inputs";
    Interfaces.BooleanOutput y[nout] "Outputs";
  equation
    y = u[Internal.positions(msk, nout)];
  end BooleanVectorFilter;

  block RealReplicator = RealScalarReplicator "Its name in the 2021 edition";
  block IntegerReplicator = IntegerScalarReplicator "Its name in the 2021 edition";
  block BooleanReplicator = BooleanScalarReplicator "Its name in the 2021 edition";
end Routing;
