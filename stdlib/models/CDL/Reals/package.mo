within CDL;
package Reals "Blocks for analog signals"
  block Abs "Magnitude"
    extends Internal.OneReal;
  equation
    y = abs(u);
  end Abs;

  block Add "Sum"
    extends Internal.TwoReals;
  equation
    y = u1 + u2;
  end Add;

  block AddParameter "Input plus a parameter"
    parameter Real p "What is added";
    extends Internal.OneReal;
  equation
    y = u + p;
  end AddParameter;

  block Subtract "Difference"
    extends Internal.TwoReals;
  equation
    y = u1 - u2;
  end Subtract;

  block Multiply "Product"
    extends Internal.TwoReals;
  equation
    y = u1*u2;
  end Multiply;

  block Max "The larger input"
    extends Internal.TwoReals;
  equation
    y = max(u1, u2);
  end Max;

  block Min "The smaller input"
    extends Internal.TwoReals;
  equation
    y = min(u1, u2);
  end Min;

  block MultiSum "Weighted sum"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    parameter Real k[nin] = fill(1, nin) "Weights";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y "Result";
  equation
    y = sum(k .* u);
  end MultiSum;

  block Switch "One of two inputs"
    Interfaces.RealInput u1 "Passed on while u2 is true";
    Interfaces.BooleanInput u2 "Selector";
    Interfaces.RealInput u3 "Passed on while u2 is false";
    Interfaces.RealOutput y "Result";
  equation
    y = if u2 then u1 else u3;
  end Switch;

  block MultiplyByParameter "Input times a parameter"
    parameter Real k "Factor";
    extends Internal.OneReal;
  equation
    y = k*u;
  end MultiplyByParameter;

  block Divide "Quotient"
    extends Internal.TwoReals;
  equation
    y = u1/u2;
  end Divide;

  block Modulo "Remainder, with the sign of the divisor"
    extends Internal.TwoReals;
  equation
    y = mod(u1, u2);
  end Modulo;

  block Average "Mean of two inputs"
    extends Internal.TwoReals;
  equation
    y = (u1 + u2)/2;
  end Average;

  block MultiMax "The largest input"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y "Result";
  equation
    y = max(u);
  end MultiMax;

  block MultiMin "The smallest input"
    parameter Integer nin(min = 0) = 0 "Number of inputs";
    Interfaces.RealInput u[nin] "Inputs";
    Interfaces.RealOutput y "Result";
  equation
    y = min(u);
  end MultiMin;

  block Sqrt "Square root"
    extends Internal.OneReal;
  equation
    y = sqrt(u);
  end Sqrt;

  block Exp "Exponential"
    extends Internal.OneReal;
  equation
    y = exp(u);
  end Exp;

  block Log "Natural logarithm"
    extends Internal.OneReal;
  equation
    y = log(u);
  end Log;

  block Log10 "Decimal logarithm"
    extends Internal.OneReal;
  equation
    y = log10(u);
  end Log10;

  block Sin "Sine"
    Internal.AngleInput u "Angle";
    Interfaces.RealOutput y "Result";
  equation
    y = sin(u);
  end Sin;

  block Cos "Cosine"
    Internal.AngleInput u "Angle";
    Interfaces.RealOutput y "Result";
  equation
    y = cos(u);
  end Cos;

  block Tan "Tangent"
    Internal.AngleInput u "Angle";
    Interfaces.RealOutput y "Result";
  equation
    y = tan(u);
  end Tan;

  block Asin "Inverse sine"
    Interfaces.RealInput u "Input";
    Internal.AngleOutput y "Angle";
  equation
    y = asin(u);
  end Asin;

  block Acos "Inverse cosine"
    Interfaces.RealInput u "Input";
    Internal.AngleOutput y "Angle";
  equation
    y = acos(u);
  end Acos;

  block Atan "Inverse tangent"
    Interfaces.RealInput u "Input";
    Internal.AngleOutput y "Angle";
  equation
    y = atan(u);
  end Atan;

  block Atan2 "Direction of the point (u2, u1)"
    Interfaces.RealInput u1 "Ordinate";
    Interfaces.RealInput u2 "Abscissa";
    Internal.AngleOutput y "Angle from -pi to pi";
  equation
    y = atan2(u1, u2);
  end Atan2;

  block Round "Rounds to some decimals, halves away from zero"
    parameter Integer n "Number of decimals; -1 rounds to tens";
    extends Internal.OneReal;
  protected
    Integer side = if u < 0 then -1 else 1;
  equation
    y = side*floor(side*u*10^n + 0.5)/10^n;
  end Round;

  block Limiter "Keeps a signal within bounds"
    parameter Real uMax "Upper bound";
    parameter Real uMin "Lower bound";
    extends Internal.OneReal;
  initial equation
    assert(uMin < uMax, "uMin of " + getInstanceName() + " must be below its uMax");
  equation
    y = min(max(u, uMin), uMax);
  end Limiter;

  block Line "The straight line through two points"
    parameter Boolean limitBelow = true "Hold f1 for u below x1";
    parameter Boolean limitAbove = true "Hold f2 for u above x2";
    Interfaces.RealInput x1 "Abscissa of the first point";
    Interfaces.RealInput f1 "Value at x1";
    Interfaces.RealInput x2 "Abscissa of the second point";
    Interfaces.RealInput f2 "Value at x2";
    Interfaces.RealInput u "Where to read the line";
    Interfaces.RealOutput y "Value at u";
  protected
    Real raised = if limitBelow then max(u, x1) else u;
  equation
    y = f1 + (f2 - f1)*(((if limitAbove then min(raised, x2) else raised) - x1)/(x2 - x1));
    assert(x1 < x2 or not (limitBelow or limitAbove), "x1 of " + getInstanceName() + " should be below its x2",
      AssertionLevel.warning);
  end Line;

  block Greater "True once u1 exceeds u2, until it is down to u2 - h"
    extends Internal.RealComparison;
  equation
    y = u1 > u2 - (if pre(y) then h else 0);
  end Greater;

  block Less "True once u1 is below u2, until it is up to u2 + h"
    extends Internal.RealComparison;
  equation
    y = u1 < u2 + (if pre(y) then h else 0);
  end Less;

  block GreaterThreshold "True once u exceeds t, until it is down to t - h"
    extends Internal.RealThreshold;
  equation
    y = u > t - (if pre(y) then h else 0);
  end GreaterThreshold;

  block LessThreshold "True once u is below t, until it is up to t + h"
    extends Internal.RealThreshold;
  equation
    y = u < t + (if pre(y) then h else 0);
  end LessThreshold;

  block Hysteresis "True once u exceeds uHigh, until it is below uLow"
    parameter Real uLow "Level below which y turns false";
    parameter Real uHigh "Level above which y turns true";
    parameter Boolean pre_y_start = false "The output before the start";
    Interfaces.RealInput u "Input";
    Interfaces.BooleanOutput y "Result";
  initial equation
    pre(y) = pre_y_start;
    assert(uLow < uHigh, "uLow of " + getInstanceName() + " must be below its uHigh");
  equation
    // One relation, so that crossing the level which does not matter is no event.
    y = pre(y) <> ((if pre(y) then uLow - u else u - uHigh) > 0);
  end Hysteresis;

  block MatrixGain "A matrix times the inputs"
    parameter Real K[:, :] = [1, 0; 0, 1] "Matrix";
    Interfaces.RealInput u[size(K, 2)] "Inputs";
    Interfaces.RealOutput y[size(K, 1)] "Result";
  equation
    y = K*u;
  end MatrixGain;

  block MatrixMax "The largest element of each row or of each column"
    parameter Boolean rowMax = true "Of each row, not of each column";
    parameter Integer nRow(final min = 1) "Number of rows";
    parameter Integer nCol(final min = 1) "Number of columns";
    Interfaces.RealInput u[nRow, nCol] "Matrix";
    Interfaces.RealOutput y[if rowMax then nRow else nCol] "Result";
  equation
    for i in 1:size(y, 1) loop
      y[i] = max(if rowMax then u[i, :] else u[:, i]);
    end for;
  end MatrixMax;

  block MatrixMin "The smallest element of each row or of each column"
    parameter Boolean rowMin = true "Of each row, not of each column";
    parameter Integer nRow(final min = 1) "Number of rows";
    parameter Integer nCol(final min = 1) "Number of columns";
    Interfaces.RealInput u[nRow, nCol] "Matrix";
    Interfaces.RealOutput y[if rowMin then nRow else nCol] "Result";
  equation
    for i in 1:size(y, 1) loop
      y[i] = min(if rowMin then u[i, :] else u[:, i]);
    end for;
  end MatrixMin;
end Reals;
