within CDL;
package Continuous "The blocks for analog signals under their names in the 2021 edition"
  block Add "Weighted sum"
    parameter Real k1 = 1 "Weight of u1";
    parameter Real k2 = 1 "Weight of u2";
    extends Internal.TwoReals;
  equation
    y = k1*u1 + k2*u2;
  end Add;

  block AddParameter "A multiple of the input plus a parameter"
    parameter Real p "What is added";
    parameter Real k = 1 "Factor";
    extends Internal.OneReal;
  equation
    y = k*u + p;
  end AddParameter;

  // In this edition a relation still holds at the very end of its hysteresis.
  block Greater "True once u1 exceeds u2, until it is below u2 - h"
    extends Internal.RealComparison;
  equation
    y = if h > 0 and pre(y) then u1 >= u2 - h else u1 > u2;
  end Greater;

  block Less "True once u1 is below u2, until it exceeds u2 + h"
    extends Internal.RealComparison;
  equation
    y = if h > 0 and pre(y) then u1 <= u2 + h else u1 < u2;
  end Less;

  block GreaterThreshold "True once u exceeds t, until it is below t - h"
    extends Internal.RealThreshold;
  equation
    y = if h > 0 and pre(y) then u >= t - h else u > t;
  end GreaterThreshold;

  block LessThreshold "True once u is below t, until it exceeds t + h"
    extends Internal.RealThreshold;
  equation
    y = if h > 0 and pre(y) then u <= t + h else u < t;
  end LessThreshold;

  block Division = Reals.Divide;
  block Feedback = Reals.Subtract;
  block Gain = Reals.MultiplyByParameter;
  block MovingMean = Reals.MovingAverage;
  block Product = Reals.Multiply;
  block SlewRateLimiter = Reals.LimitSlewRate;

  block Abs = Reals.Abs;
  block Acos = Reals.Acos;
  block Asin = Reals.Asin;
  block Atan = Reals.Atan;
  block Atan2 = Reals.Atan2;
  block Average = Reals.Average;
  block Cos = Reals.Cos;
  block Derivative = Reals.Derivative;
  block Divide = Reals.Divide;
  block Exp = Reals.Exp;
  block Hysteresis = Reals.Hysteresis;
  block IntegratorWithReset = Reals.IntegratorWithReset;
  block LimitSlewRate = Reals.LimitSlewRate;
  block Limiter = Reals.Limiter;
  block Line = Reals.Line;
  block Log = Reals.Log;
  block Log10 = Reals.Log10;
  block MatrixGain = Reals.MatrixGain;
  block MatrixMax = Reals.MatrixMax;
  block MatrixMin = Reals.MatrixMin;
  block Max = Reals.Max;
  block Min = Reals.Min;
  block Modulo = Reals.Modulo;
  block MovingAverage = Reals.MovingAverage;
  block MultiMax = Reals.MultiMax;
  block MultiMin = Reals.MultiMin;
  block MultiSum = Reals.MultiSum;
  block Multiply = Reals.Multiply;
  block MultiplyByParameter = Reals.MultiplyByParameter;
  block PID = Reals.PID;
  block PIDWithReset = Reals.PIDWithReset;
  block Round = Reals.Round;
  block Sin = Reals.Sin;
  block Sort = Reals.Sort;
  block Sqrt = Reals.Sqrt;
  block Subtract = Reals.Subtract;
  block Switch = Reals.Switch;
  block Tan = Reals.Tan;

  package Sources "Analog signals that depend on time alone"
    block ModelTime = Reals.Sources.CivilTime;
    block Sine = Reals.Sources.Sin;
    block CalendarTime = Reals.Sources.CalendarTime;
    block Constant = Reals.Sources.Constant;
    block Pulse = Reals.Sources.Pulse;
    block Ramp = Reals.Sources.Ramp;
    block TimeTable = Reals.Sources.TimeTable;
  end Sources;
end Continuous;
